"""CI cannot pass by leaving tests out."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SKIPPING = """
import pytest

@pytest.mark.skipif(True, reason="no tool")
def test_marked(): pass

def test_called(): pytest.skip("no model")

def test_with_data(data): pass

@pytest.mark.xfail
def test_known_fault(): assert False
"""


@pytest.mark.parametrize(
    ("no_skips", "summary"),
    [("", "4 skipped, 1 xfailed in"), ("1", "1 failed, 1 skipped, 1 xfailed, 2 errors in")],
)
def test_only_absent_data_may_skip(write, tmp_path, no_skips, summary):
    shutil.copy(ROOT / "tests" / "conftest.py", tmp_path)
    write("test_tools.py", SKIPPING)
    write("test_package.py", "import pytest\npytest.importorskip('no_such_package')")
    env = os.environ | {"SEMDEC_NO_SKIPS": no_skips, "SEMDEC_DATA": str(tmp_path / "absent")}
    command = [sys.executable, "-m", "pytest", "-q", "--continue-on-collection-errors"]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.stdout.splitlines()[-1].startswith(summary)


@pytest.mark.parametrize(
    ("user", "apt_get", "expected"),
    [
        (0, "true", (0, "1\n")),
        (0, '[ "$1" != update ]', (1, "")),
        (0, '[ "$1" != install ]', (1, "")),
        (1000, "true", (1, "")),
    ],
)
def test_the_script_stops_without_its_packages(write, tmp_path, user, apt_get, expected):
    fakes = {"dpkg": "false", "id": f"echo {user}", "apt-get": apt_get}
    for name, script in (fakes | {"make": "echo $SEMDEC_NO_SKIPS"}).items():
        write(name, f"#!/bin/sh\n{script}\n").chmod(0o755)
    env = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run([ROOT / ".ci" / "run"], env=env, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == expected
