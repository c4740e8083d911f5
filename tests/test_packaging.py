import os
import shutil
import subprocess
import sys
import tomllib
import venv
from importlib.metadata import PathDistribution, distribution

import pytest
from packaging.requirements import Requirement

PIP = sys.executable, "-m", "pip"
LACKING = "pynini", "pocketsphinx"
OFFLINE = "--no-deps", "--no-build-isolation", "--no-index"


@pytest.fixture
def run(tmp_path):
    def run(*command, **options):
        return subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, **options)

    return run


@pytest.fixture
def source(examples, tmp_path):
    source = tmp_path / "source"
    shutil.copytree(examples.parent / "semdec", source / "semdec")
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(examples.parent / name, source)
    return source


@pytest.mark.parametrize(
    ("python", "platform", "machine", "expected"),
    [
        ("3.11", "linux", "x86_64", ["pocketsphinx>=5.1", "pynini>=2.1.6"]),
        ("3.12", "linux", "x86_64", ["pocketsphinx==5.0.4", "pynini>=2.1.6"]),
        ("3.12", "linux", "aarch64", []),
        ("3.13", "linux", "aarch64", ["pocketsphinx>=5.1"]),
        ("3.13", "darwin", "x86_64", ["llvmlite<0.46", "numba<0.63", "pocketsphinx>=5.1"]),
        ("3.12", "win32", "AMD64", ["pocketsphinx==5.0.4"]),
        ("3.14", "linux", "x86_64", ["pynini>=2.1.6"]),
    ],
)
def test_a_platform_is_asked_only_for_its_wheels(examples, python, platform, machine, expected):
    project = tomllib.loads((examples.parent / "pyproject.toml").read_text())["project"]
    place = {"python_version": python, "sys_platform": platform, "platform_machine": machine}
    assert expected == [
        f"{needed.name}{needed.specifier}"
        for needed in map(Requirement, project["dependencies"])
        if needed.marker and needed.marker.evaluate(place)
    ]


def link(package, site):
    for name in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
        if not (site / name).exists():
            (site / name).symlink_to(package.locate_file(name))


def link_requirements(package, site):
    """What it declares, except two, from the tests' own environment. Nothing is downloaded."""
    for needed in map(Requirement, package.requires or ()):
        if needed.name not in LACKING and (
            not needed.marker or needed.marker.evaluate({"extra": ""})
        ):
            link(found := distribution(needed.name), site)
            link_requirements(found, site)


def test_the_wheel_works_without_pynini_or_a_place_to_write(run, source, home_file, examples):
    run(*PIP, "wheel", *OFFLINE, source, check=True)
    shutil.rmtree(source)
    venv.create(clean := source.parent / "clean")
    wheel, python = next(source.parent.glob("semdec-*.whl")), clean / "bin" / "python"
    run(*PIP, "--python", python, "install", *OFFLINE, "--no-compile", wheel, check=True)
    site = next(clean.glob("lib/*/site-packages"))
    link_requirements(PathDistribution(next(site.glob("semdec-*.dist-info"))), site)
    assert (site / "semdec" / "py.typed").exists()

    # Permissions would not stop root, but a file in the place of each cache folder does.
    for package in (site / "semdec").rglob("__init__.py"):
        package.with_name("__pycache__").touch()
    env = {"HOME": os.devnull}
    assert "No module named 'pynini'" in run(python, "-c", "import pynini", env=env).stderr
    decoded = run(clean / "bin" / "semdec", "decode", home_file, examples / "dim.wav", env=env)
    assert (decoded.returncode, "50%" in decoded.stdout) == (0, True)
    assert "compiling kernels" in decoded.stderr
    build = clean / "bin" / "semdec", "build", examples / "home.yml", "-o", "m"
    built = run(*build, env=(with_caches := os.environ | {"PYTHONPATH": ""}))
    assert (built.returncode, "Whisper search alone, since" in built.stderr) == (0, True)
    decode = clean / "bin" / "semdec", "decode", "m", examples / "dim.wav"
    assert "50%" in run(*decode, env=with_caches).stdout
    refused = run(*build, "--whisper", "none", env=env)
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert "pocketsphinx" in refused.stderr

    link(distribution("pocketsphinx"), site)
    assert run(*build, env=with_caches).returncode == 0
    assert "50%" in run(*decode, "--fast", env=with_caches).stdout
    refused = run(clean / "bin" / "semdec", "export", "m", "--format", "kaldi", "-o", "k", env=env)
    assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)
    assert "pynini" in refused.stderr


def test_a_copy_installed_from_git_builds_and_decodes(run, source, examples):
    git = "git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"
    for step in (["init"], ["add", "."], ["commit", "-m", "Test"]):
        run(*git, *step, check=True)
    site = source.parent / "site"
    run(*PIP, "install", *OFFLINE, "--target", site, f"git+{source.as_uri()}", check=True)
    shutil.rmtree(source)

    env, semdec = os.environ | {"PYTHONPATH": str(site)}, site / "bin" / "semdec"
    assert str(site) in run(sys.executable, "-c", "import semdec; print(semdec)", env=env).stdout
    run(semdec, "build", examples / "home.yml", "-o", "m", env=env, check=True)
    assert "50%" in run(semdec, "decode", "m", examples / "dim.wav", env=env).stdout
