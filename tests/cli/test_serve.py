import asyncio
import signal
import socket
import subprocess
import sys

import pytest
import soundfile
from wyoming.intent import Recognize

from semdec.serve.settings import address_of
from tests.serve.clients import ask, transcribe

ANY_PORT = "tcp://127.0.0.1:0"


@pytest.mark.parametrize(("stop", "workers"), [(signal.SIGINT, "1"), (signal.SIGTERM, "0")])
def test_one_command_serves_until_it_is_stopped(home_file, examples, stop, workers):
    command = [sys.executable, "-m", "semdec", "serve", home_file, "--uri", ANY_PORT]
    pcm = soundfile.read(examples / "dim.wav", dtype="int16")[0].tobytes()
    with subprocess.Popen(
        [*command, "--intents", "dim", "--workers", workers], stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            uri = next(line for line in server.stderr if "serving home on" in line).split()[-1]
            assert "fifty percent" in asyncio.run(transcribe(uri, pcm)).text
            with socket.create_connection(address_of(uri)):
                question = ask(uri, Recognize("turn on the fan"), until="not-recognized")
                assert [reply.type for reply in asyncio.run(question)] == ["not-recognized"]
                server.send_signal(stop)
                assert (server.wait(60), server.stderr.read()) == (0, "")
        finally:
            server.kill()


def test_a_port_in_use(run, home_file):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        uri = f"tcp://127.0.0.1:{taken.getsockname()[1]}"
        status, _, errors = run("serve", home_file, "--uri", uri, "--workers", 0)
    assert status == 1
    assert errors.endswith(f"cannot listen on {uri}: address already in use\n")


@pytest.mark.parametrize(
    "flags", ["--uri 10300", "--max-connections 0", "--patience 0", "--workers -1", "--intents fly"]
)
def test_wrong_usage_is_found_before_listening(run, home_file, flags):
    assert run("serve", home_file, "--uri", ANY_PORT, *flags.split())[0] == 2


def test_without_wyoming_it_says_what_to_install(home_file):
    code = "import sys; sys.modules['wyoming'] = None; import semdec.__main__"
    command = [sys.executable, "-c", code, "serve", home_file, "--uri", ANY_PORT]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 1
    assert "pip install '.[serve]'" in done.stderr
