from pathlib import Path

import pytest

from semdec import SemdecError
from semdec.files.stored.versions import Versions


def noting(step):
    return lambda contents: (contents[0] | {"steps": [*contents[0]["steps"], step]}, contents[1])


THREE = Versions([noting("to 2"), noting("to 3")])


@pytest.mark.parametrize(("version", "steps"), [(1, ["to 2", "to 3"]), (2, ["to 3"]), (3, [])])
def test_a_file_takes_each_later_step_in_order(version, steps):
    assert THREE.upgraded(({"version": version, "steps": []}, {}), Path("m"))[0]["steps"] == steps


@pytest.mark.parametrize("version", [None, 0, -1, "1", 1.0, True])
def test_a_version_that_never_was(version):
    with pytest.raises(SemdecError, match="m: the file is damaged"):
        THREE.upgraded(({"version": version}, {}), Path("m"))


def test_a_later_version():
    with pytest.raises(SemdecError, match="version 4, but this semdec reads up to 3"):
        THREE.upgraded(({"version": 4}, {}), Path("m"))
