import gc
import os
import shutil
import subprocess
import zlib
from functools import cache
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import semdec
from semdec.am_interface.whisper.network import Whisper

ROOT = Path(__file__).parent.parent
NO_DATA = "third-party data not found; set SEMDEC_DATA to its folder"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.register_profile(
    "long", settings.get_profile("seeded"), derandomize=False, max_examples=5000
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--whisper-noise",
        type=float,
        default=0.0,
        help="perturb Whisper's log-probabilities by this much, as another processor would",
    )


@pytest.fixture(scope="session", autouse=True)
def whisper_noise(request):
    """Sums of 8-bit products differ between processors, so no test may sit on a threshold."""
    if not (deviation := request.config.getoption("--whisper-noise")):
        yield
        return
    decode = Whisper.decode

    def perturbed(self, tokens, positions, *rest):
        logs, *others = decode(self, tokens, positions, *rest)
        for row, token, position in zip(logs, tokens, positions, strict=True):
            row += deviation * np.random.default_rng([token, position]).standard_normal(len(row))
            row -= row.max() + np.log(np.exp(row - row.max()).sum())
        return [logs, *others]

    with mock.patch.object(Whisper, "decode", perturbed):
        yield


def pytest_collection_modifyitems(items):
    """The longest files are at the top, and would leave one worker idle if they came last."""
    items.sort(key=lambda item: item.path.parent != ROOT / "tests")


def pytest_collection_finish():
    """Spares every later garbage collection a walk through PyTorch and transformers."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return failed_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return failed_if_skipped((yield))


def failed_if_skipped(report):
    """CI sets SEMDEC_NO_SKIPS, so that a tool that failed to install cannot hide its tests."""
    if os.environ.get("SEMDEC_NO_SKIPS") and report.skipped and not hasattr(report, "wasxfail"):
        _, _, reason = report.longrepr
        if NO_DATA not in reason:
            report.outcome = "failed"
            report.longrepr = f"{reason} (a failure, since SEMDEC_NO_SKIPS is set)"
    return report


@pytest.fixture(scope="session")
def data():
    """The folder of third-party corpora and recordings."""
    folder = Path(os.environ.get("SEMDEC_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(NO_DATA)
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(scope="session")
def built():
    """Builds from a source that no test changes, once for all the tests that ask alike."""
    build = cache(semdec.build)
    return lambda source, kind="sslm", whisper="base": build(source, kind=kind, whisper=whisper)


@pytest.fixture(scope="session")
def home(built, examples):
    return built(examples / "home.yml")


@pytest.fixture(scope="session")
def home_file(home, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "home.semdec"
    home.save(path)
    return path


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a file in the test's folder, and returns its path."""

    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def text_model(write):
    """Builds a text-only model from the content of one source."""
    return lambda content, name="source", **options: semdec.build(
        write(name, content), text_only=True, **options
    )


@pytest.fixture
def meaning():
    """A result's intent and slots, or its status if that is not ok."""

    def meaning(result):
        slots = [(slot.name, slot.value) for slot in result.slots]
        return (result.intent, slots) if result.status == "ok" else result.status

    return meaning


@pytest.fixture
def speak(tmp_path):
    """Makes a synthetic recording."""
    if not shutil.which("flite"):
        pytest.skip("flite is not installed")

    def speak(text, voice="rms"):
        path = tmp_path / f"{voice}-{zlib.crc32(text.encode())}.wav"
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", path], check=True)
        return path

    return speak
