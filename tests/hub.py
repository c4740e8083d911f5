"""A stand-in for Hugging Face on loopback, and processes that download from it."""

import hashlib
import json
import os
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from semdec.files.weights.pinned import PINS

_LARGE = ("safetensors", "onnx")
_CHUNK_SIZE = 2**16


class Hub(BaseHTTPRequestHandler):
    """Serves one folder as every repository. Large files go by Xet, if the server has that."""

    def do_HEAD(self):
        server = self.server
        server.requests.append(self.path)
        if "/resolve/" not in self.path:
            return self.answer(404)
        if server.statuses:
            return self.answer(server.statuses.pop())
        *_, revision, name = self.path.split("/", 5)
        commit = server.commit if revision == "main" else revision
        if not (file := server.folder / name).is_file() or commit in server.lost_commits:
            return self.answer(404)
        data = file.read_bytes()
        headers = {"X-Repo-Commit": commit, "ETag": f'"{hashlib.sha1(data).hexdigest()}"'}
        if name.endswith(_LARGE):
            headers["X-Linked-Etag"] = f'"{hashlib.sha256(data).hexdigest()}"'
            if server.has_xet:
                xet_hash = hashlib.blake2s(data).hexdigest()
                server.by_xet_hash[xet_hash] = file
                headers |= {"X-Xet-Hash": xet_hash, "X-Xet-Refresh-Route": f"{self.url}/xet/token"}
            if self.command == "GET":
                data = self.with_fault(data)
        return self.answer(200, data, headers)

    def do_GET(self):
        if not self.path.startswith("/xet/"):
            return self.do_HEAD()
        self.server.requests.append(self.path)
        route, _, xet_hash = self.path.removeprefix("/xet").rpartition("/")
        if xet_hash == "token":
            access = {"Cas-Url": f"{self.url}/xet", "Access-Token": "t", "Token-Expiration": 2**32}
            return self.answer(200, b"{}", {f"X-Xet-{key}": v for key, v in access.items()})
        if self.server.blocks_xet:
            return self.answer(403)
        if route not in ("/v1/reconstructions", "/chunks"):
            return self.answer(404)
        data = self.server.by_xet_hash[xet_hash].read_bytes()
        if route == "/chunks":
            return self.answer(206, b"".join(_chunks(self.with_fault(data))))
        if not self.headers.get("Range", "bytes=0-").startswith("bytes=0-"):
            return self.answer(416)  # the first answer covered the whole file
        chunks = _chunks(data)
        span = {"start": 0, "end": len(chunks)}
        source = {
            "range": span,
            "url": f"{self.url}/xet/chunks/{xet_hash}",
            "url_range": {"start": 0, "end": sum(map(len, chunks)) - 1},
        }
        plan = {
            "offset_into_first_range": 0,
            "terms": [{"hash": xet_hash, "unpacked_length": len(data), "range": span}],
            "fetch_info": {xet_hash: [source]},
        }
        return self.answer(200, json.dumps(plan).encode())

    @property
    def url(self):
        return f"http://127.0.0.1:{self.server.server_port}"

    def with_fault(self, data):
        return self.server.faults.pop()(data) if self.server.faults else data

    def answer(self, status, data=b"", headers=None):
        self.send_response(status)
        for name, value in {"Content-Length": len(data), **(headers or {})}.items():
            self.send_header(name, value)
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(data)

    def log_message(self, *_):
        pass


def _chunks(data):
    """Each with Xet's header: version 0, its size, no compression, and its size again."""
    parts = (data[start : start + _CHUNK_SIZE] for start in range(0, len(data), _CHUNK_SIZE))
    return [(b"\0" + len(part).to_bytes(3, "little")) * 2 + part for part in parts]


def with_a_weight_changed(data, bit=1):
    return data[:-3] + bytes([data[-3] ^ bit]) + data[-2:]


def with_another_weight_changed(data):
    return with_a_weight_changed(data, bit=2)


@contextmanager
def serving(folder, has_xet=True):
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.folder, server.commit, server.lost_commits = folder, "1" * 40, []
        server.has_xet, server.blocks_xet, server.by_xet_hash = has_xet, False, {}
        server.requests, server.faults, server.statuses = [], [], []
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def checksums_in(folder):
    """The SHA-256 of each file there that has the name of a default one."""
    names = {name for pin in PINS.values() for name in pin.checksums if (folder / name).exists()}
    return {name: hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in names}


def start_python(code, arguments, folder, port, checksums):
    """A process with the client's default settings, whose downloads and cache go to `folder`.

    It expects the default files to have these checksums.
    """
    environment = {name: v for name, v in os.environ.items() if not name.startswith("HF_")} | {
        "HF_ENDPOINT": f"http://127.0.0.1:{port}",
        "HF_HOME": str(folder / "downloads"),
        "SEMDEC_CACHE": str(folder / "cache"),
    }
    pinning = f"""
from semdec.files.weights.pinned import PINS
for pin in PINS.values():
    pin.checksums.update({{n: c for n, c in {checksums}.items() if n in pin.checksums}})
"""
    command = [sys.executable, "-c", pinning + code, *arguments]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, env=environment, text=True, **pipes)


def start_building(source, folder, port, checksums, *flags):
    arguments = ["build", source, "-o", folder / "m", *flags]
    return start_python("import semdec.__main__", arguments, folder, port, checksums)
