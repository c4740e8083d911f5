"""A file is replaced whole, keeps its mode, and has no partial file beside it for good."""

import os
import signal
import stat
import subprocess
import sys

import pytest

from semdec.errors import InputError
from semdec.files.whole_files import replacing, write_whole

KILLED_SAVE = """
import os, signal, sys, semdec
os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)
semdec.load(sys.argv[1]).save(sys.argv[1])
"""


@pytest.fixture
def model(text_model):
    return text_model("public <go> = go;")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_the_next_save_removes_what_a_killed_one_left(model, folder):
    model.save(path := folder / "m.semdec")
    whole = path.read_bytes()
    killed = subprocess.run([sys.executable, "-c", KILLED_SAVE, path], check=False)
    assert killed.returncode == -signal.SIGKILL
    assert (path.read_bytes(), len([*folder.iterdir()])) == (whole, 2)
    model.save(path)
    assert [*folder.iterdir()] == [path]


def test_another_files_remains_go_once_they_are_old(folder):
    (remains := folder / ".0123456789ab.semdec-partial").write_text("half")
    write_whole(folder / "a", "new")
    assert remains.exists()
    os.utime(remains, (0, 0))
    write_whole(folder / "a", "new")
    assert [*folder.iterdir()] == [folder / "a"]


def test_a_write_in_progress_is_left_alone(folder):
    with replacing(path := folder / "a") as slow:
        slow.write(b"slow")
        slow.flush()
        write_whole(path, "quick")
        assert path.read_text() == "quick"
    assert (path.read_text(), [*folder.iterdir()]) == ("slow", [path])


def test_an_interrupted_write_changes_nothing(folder):
    write_whole(path := folder / "a", "old")
    with pytest.raises(KeyboardInterrupt), replacing(path):
        raise KeyboardInterrupt
    assert (path.read_text(), [*folder.iterdir()]) == ("old", [path])


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o444])
def test_models_and_exports_keep_their_mode(model, folder, mode):
    model.save(saved := folder / "m.semdec")
    (exported,) = model.export("dot", folder)
    (usual := folder / "usual").touch()
    assert mode_of(saved) == mode_of(exported) == mode_of(usual)
    saved.chmod(mode)
    exported.chmod(mode)
    model.save(saved)
    model.export("dot", folder)
    assert mode_of(saved) == mode_of(exported) == mode


def test_a_link_stays_a_link(folder):
    (link := folder / "link").symlink_to(target := folder / ("t" * 255))
    write_whole(link, "new")
    assert (link.is_symlink(), target.read_text()) == (True, "new")


def test_what_cannot_be_replaced(folder):
    (loop := folder / "loop").symlink_to(loop)
    with pytest.raises(InputError, match="loop: cannot be written: too many levels"):
        write_whole(loop, "")
    with pytest.raises(InputError, match="out: cannot be written: this is not a regular file"):
        write_whole(folder, "")
