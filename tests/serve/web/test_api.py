import http.client
import io
import json
import signal
import socket
import subprocess
import sys
import time

import pytest
import soundfile
import soxr

from semdec.serve.settings import address_of
from semdec.serve.web.origins import objection

ON = "turn on the kitchen lights"


def ask(uri, path, body=None, **headers):
    connection = http.client.HTTPConnection(*address_of(uri), timeout=60)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request("GET" if body is None else "POST", path, body, headers)
    reply = connection.getresponse()
    return reply.status, json.load(reply)


def test_text_and_audio_give_the_librarys_results(site, home, examples):
    uri, (samples, rate) = site(), soundfile.read(examples / "dim.wav")
    for body in (ON, json.dumps({"text": ON})):
        assert ask(uri, "/api/parse", body) == (200, home.parse(ON).to_dict())
    status, result = ask(uri, "/api/decode?waveform", (examples / "dim.wav").read_bytes())
    assert result.pop("waveform")["seconds"] == len(samples) / rate
    assert (status, result) == (200, home.decode(examples / "dim.wav", id="").to_dict())
    soundfile.write(
        raw := io.BytesIO(), soxr.resample(samples, rate, 8000), 8000, "ULAW", format="RAW"
    )
    assert ask(uri, "/api/decode?name=../call.ulaw", raw.getvalue())[1]["intent"] == "dim"
    assert ask(uri, "/api/info")[1]["intents"] == home.info()["intents"]


def test_bad_requests_are_told_why(site, examples):
    uri = site(max_upload_bytes=200_000, max_stream_seconds=1.0)
    for path, body, headers, status, cause in [
        ("/api/parse", '{"text": 3}', {}, 400, '"text"'),
        ("/api/parse", '{"text', {}, 400, "JSON"),
        ("/api/parse", b"\xff", {}, 400, "UTF-8"),
        ("/api/parse", "a " * 501, {}, 413, "1,000 characters"),
        ("/api/parse", iter([b"hi"]), {}, 411, "Content-Length"),
        ("/api/parse", None, {}, 405, "takes POST"),
        ("/../api.py", None, {}, 404, "try /"),
        ("/api/decode", b"", {}, 400, "not readable as audio"),
        ("/api/decode?name=wav.scp", f"a {examples / 'dim.wav'}", {}, 400, "not readable as audio"),
        ("/api/decode", bytes(2_000_000), {}, 413, "200,000 bytes"),
        ("/api/decode", (examples / "dim.wav").read_bytes(), {}, 413, "longer than 1 s"),
        ("/api/decode", b"-", {"Content_Type": "multipart/form-data"}, 415, "--data-binary"),
        ("/api/info", None, {"Host": "other.example"}, 403, "--allow-host"),
        ("/api/parse", ON, {"Origin": "http://other.example"}, 403, "other origins"),
    ]:
        found, reply = ask(uri, path, body, **headers)
        assert (found, cause in reply["error"], "upload" in reply["error"]) == (status, True, False)
    assert ask(uri, "/api/parse", ON, Origin=uri)[0] == 200


@pytest.mark.parametrize(
    ("hosts", "origins", "is_served"),
    [
        (["localhost:80"], ["http://LOCALHOST:80"], True),
        (["[::1]:8300"], [], True),
        (["pi.example"], ["https://pi.example"], True),
        (["localhost:80"], ["http://localhost:81"], False),
        (["localhost"], ["null"], False),
        (["localhost.other.example"], [], False),
        (["other.example@localhost"], [], False),
        (["localhost/x"], [], False),
        (["localhost:x"], [], False),
        (["localhost", "other.example"], [], False),
        ([], [], False),
    ],
)
def test_hosts_and_origins(hosts, origins, is_served):
    assert (objection(hosts, origins, ["Pi.example"]) is None) == is_served


def test_a_slow_client_holds_its_place_only_for_a_while(site):
    uri = site(max_connections=1, idle_seconds=1.5)
    with socket.create_connection(address_of(uri)) as slow:
        slow.sendall(b"POST /api/parse HTTP/1.1\r\nHost: localhost\r\nContent-Length: 999\r\n")
        slow.sendall(b"Expect: 100-continue\r\n\r\n")
        assert b"100 Continue" in slow.recv(99)
        assert ask(uri, "/api/parse", ON) == (503, {"error": "too many connections"})
        for _ in range(300):
            if ask(uri, "/api/parse", ON)[0] == 200:
                break
            slow.send(b"a")
            time.sleep(0.1)
        assert b" 408 " in slow.recv(99)


def test_the_command_needs_no_wyoming(home_file):
    code = "import sys; sys.modules['wyoming'] = None; from semdec.cli.main import run; exit(run())"
    command = [sys.executable, "-c", code, "serve", "--http", home_file]
    with subprocess.Popen(
        [*command, "--uri", "http://127.0.0.1:0"], stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            uri = next(line for line in server.stderr if "serving home on" in line).split()[-1]
            assert ask(uri, "/api/parse", ON)[1]["intent"] == "switch"
        finally:
            server.send_signal(signal.SIGTERM)
        assert server.wait(30) == 0
