"""HTK: our front ends beside HCopy's output, and our search beside HVite's."""

from __future__ import annotations

from pathlib import Path

import numpy as np

import semdec
from benchmarks.running.harness import Report, data_folder, measured, percent, scored
from semdec.am_interface.acoustic_model import FeatureMatrix
from semdec.am_interface.htk.config import read_config, settings_from, target_kind
from semdec.am_interface.htk.front_end import FrontEnd
from semdec.am_interface.htk.parameter_files import read_parameter_file
from semdec.am_interface.htk.qualifiers import Derivatives, converted
from semdec.audio.reading import read_audio
from semdec.evaluate.references import read_annotations
from semdec.languages.english.language import English

# HTK computes in single precision, so log energies near 20 carry errors of about 1e-5. The
# cosine transform sums them, and the lifter multiplies that by up to 12.
TOLERANCE = 2e-4


def difference_from_hcopy(config_file: Path, audio: Path, stored: Path) -> float:
    """The largest, over all frames and coefficients."""
    config = read_config(config_file)
    front_end, kind = settings_from(config, FrontEnd), target_kind(config)
    theirs = read_parameter_file(stored, front_end.sample_rate)
    assert kind is not None
    assert isinstance(theirs, FeatureMatrix)
    statics = front_end.statics(front_end.spectra(read_audio(audio, front_end.sample_rate)), kind)
    ours = converted(statics, kind.static, kind, settings_from(config, Derivatives))
    return float(np.abs(ours - theirs.values).max())


def main() -> None:
    report = Report()
    folder = data_folder("interop") / "htk-features" / "data"
    for config in sorted(folder.glob("*.conf")):
        stored = f"test.wav.{config.stem[:-1].replace('hcopy', 'fea')}_htk.{config.stem[-1]}"
        difference = difference_from_hcopy(config, folder / "test.wav", folder / stored)
        name = f"{config.stem}, largest difference in millionths"
        report.figure(name, 1e6 * difference, at_most=1e6 * TOLERANCE)

    pizza = data_folder("interop") / "htk-pizza"
    labels = pizza / "testwords.mlf"
    hvite = percent(scored(pizza / "recout.mlf", labels).word_error_rate)
    report.figure("pizza, HVite, word error rate", hvite)
    for source in ("gram", "wdnet"):
        model = semdec.build(pizza / source, am=pizza)
        for inputs in ("mfc", "wav"):
            ours = measured(model.decode_all([pizza / inputs]), read_annotations(labels, English()))
            name = f"pizza, {source}, from {inputs}, word error rate"
            report.figure(name, percent(ours.word_error_rate), at_most=hvite)
    report.exit()


if __name__ == "__main__":
    main()
