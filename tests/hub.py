"""A stand-in for Hugging Face on loopback, and builds that download from it."""

import hashlib
import os
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Hub(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.server.requests.append(self.path)
        if not (file := self.server.folder / self.path.split("/", 5)[-1]).is_file():
            self.send_error(404)
            return b""
        data = file.read_bytes()
        self.send_response(200)
        self.send_header("X-Repo-Commit", "1" * 40)
        self.send_header("ETag", f'"{hashlib.sha256(data).hexdigest()}"')
        self.send_header("Content-Length", len(data))
        self.end_headers()
        return data

    def do_GET(self):
        data = self.do_HEAD()
        if self.path.endswith(("safetensors", "onnx")) and self.server.faults:
            data = self.server.faults.pop()(data)
        self.wfile.write(data)

    def log_message(self, *_):
        pass


def with_a_weight_changed(data):
    return data[:-3] + bytes([data[-3] ^ 1]) + data[-2:]


@contextmanager
def serving(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.folder, server.requests, server.faults = folder, [], []
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def start_building(source, folder, port, *flags):
    """The model, the downloads and the cache all go to `folder`."""
    environment = {name: v for name, v in os.environ.items() if not name.startswith("HF_")} | {
        "HF_ENDPOINT": f"http://127.0.0.1:{port}",
        "HF_HOME": str(folder / "downloads"),
        "HF_HUB_DISABLE_XET": "1",
        "SEMDEC_CACHE": str(folder / "cache"),
    }
    command = [sys.executable, "-m", "semdec", "build", source, "-o", folder / "m", *flags]
    return subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True)
