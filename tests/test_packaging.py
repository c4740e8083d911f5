import os
import shutil
import subprocess
import sys

import pytest


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_copy_builds_and_decodes(examples, tmp_path, origin):
    def run(*command, **options):
        return subprocess.run(
            command, check=True, capture_output=True, text=True, cwd=tmp_path, **options
        ).stdout

    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(examples.parent / "semdec", source / "semdec")
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(examples.parent / name, source)
    pip, offline = (
        (sys.executable, "-m", "pip"),
        ("--no-deps", "--no-build-isolation", "--no-index"),
    )
    if origin == "wheel":
        run(*pip, "wheel", *offline, source)
        package = next(tmp_path.glob("semdec-*.whl"))
    else:
        git = "git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"
        for step in (["init"], ["add", "."], ["commit", "-m", "Test"]):
            run(*git, *step)
        package = f"git+{source.as_uri()}"
    run(*pip, "install", *offline, "--target", site, package)
    shutil.rmtree(source)

    env = os.environ | {"PYTHONPATH": str(site)}
    assert str(site) in run(sys.executable, "-c", "import semdec; print(semdec.__file__)", env=env)
    run(site / "bin" / "semdec", "build", examples / "home.yml", "-o", "m", env=env)
    assert "50%" in run(site / "bin" / "semdec", "decode", "m", examples / "dim.wav", env=env)
