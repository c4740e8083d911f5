import numpy as np
import pytest
import soundfile


@pytest.fixture
def recordings(examples, tmp_path, monkeypatch):
    """Relative paths: three that differ, two narrow ones, a bad one and a repeat."""
    speech, rate = soundfile.read(examples / "dim.wav")
    monkeypatch.chdir(tmp_path)
    for n in range(3):
        soundfile.write(f"{n}.wav", np.pad(speech, (n * rate // 4, 0)), rate)
    for name in ("narrow", "thin"):
        soundfile.write(f"{name}.wav", speech[::2], rate // 2)
    return ["0.wav", "narrow.wav", "thin.wav", "gone.wav", "1.wav", "0.wav", "2.wav"]
