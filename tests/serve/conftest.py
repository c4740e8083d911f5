import asyncio

import pytest
import soundfile

from semdec.serve.server import Server
from semdec.serve.service import Service
from semdec.serve.settings import Limits, TcpAddress
from semdec.serve.workers import started_workers


@pytest.fixture(scope="session")
def dim(examples):
    """16 kHz, 16-bit samples of a command."""
    samples, rate = soundfile.read(examples / "dim.wav", dtype="int16")
    assert rate == 16000
    return samples


@pytest.fixture
def serving(home_file):
    """Runs ``scenario(uri)`` against a real server, on a loopback port that the system picks."""

    def serving(scenario, service=None, address=None, processes=0, **limits):
        service, address = service or Service(home_file), address or TcpAddress("127.0.0.1", 0)

        async def run():
            async with (
                asyncio.timeout(300),
                started_workers(service, processes) as serving.workers,
                Server(service, serving.workers, Limits(**limits)).listening(address) as uri,
            ):
                return await scenario(uri)

        return asyncio.run(run())

    return serving
