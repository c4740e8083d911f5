import asyncio

import pytest
import soundfile

from semdec.serve.server import Server
from semdec.serve.service import Service
from semdec.serve.settings import Limits, TcpAddress


@pytest.fixture(scope="session")
def dim(examples):
    """16 kHz, 16-bit samples of a command."""
    samples, rate = soundfile.read(examples / "dim.wav", dtype="int16")
    assert rate == 16000
    return samples


@pytest.fixture
def serving(home):
    """Runs ``scenario(uri)`` against a real server, on a loopback port that the system picks."""

    def serving(scenario, service=None, address=None, **limits):
        async def run():
            server = Server(service or Service(home, "home"), Limits(**limits))
            listening = server.listening(address or TcpAddress("127.0.0.1", 0))
            async with asyncio.timeout(120), listening as uri:
                return await scenario(uri)

        return asyncio.run(run())

    return serving
