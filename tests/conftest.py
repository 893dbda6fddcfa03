import os
import threading
import zlib
from contextlib import suppress
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
os.environ.pop("GRAMLESS_MIRROR", None)  # with a mirror, the small runs of the workflow would fit real data


def pytest_collection_modifyitems(items):
    """The long files come before the many short ones, so that all test processes end at about the same time."""
    early = ("tests/estimators", "tests/workflow", "tests/test_docs", "tests/report")
    items.sort(key=lambda item: next((i for i, start in enumerate(early) if item.nodeid.startswith(start)), len(early)))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def workdir(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def server(monkeypatch):
    """A publisher on loopback. It serves `server.files`, and answers 404 to anything else.

    Each request first takes one of `server.faults`: a status; "drop" to hang up after `server.drop_after` bytes; or a
    whole reply, as its status, headers and body. With `server.weak_tags`, only Last-Modified can match in If-Range.
    `server.pauses` are the waits that the client asked for, and did not get.
    """
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            httpd.requests.append(self.path)
            whole, fault = httpd.files.get(self.path), httpd.faults.pop(0) if httpd.faults else None
            if isinstance(fault, tuple):
                self.send_response_only(fault[0])
                for name, value in fault[1].items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(fault[2])
                return
            if whole is None or isinstance(fault, int):
                self.send_response(fault or 404)
                self.send_header("Retry-After", "30" if fault == 429 else "0")
                self.end_headers()
                return
            start = int(self.headers.get("Range", "=0-").partition("=")[2][:-1])
            tag, modified = f'"{zlib.crc32(whole)}"', formatdate(zlib.crc32(whole), usegmt=True)
            validator = modified if httpd.weak_tags else tag
            start *= httpd.resumes and self.headers.get("If-Range", validator) == validator
            httpd.starts.append(start)
            if start >= len(whole) > 0:
                self.send_response(416)
                self.send_header("Content-Range", f"bytes */{len(whole)}")
                self.end_headers()
                return
            self.send_response(206 if start else 200)
            self.send_header("ETag", f"W/{tag}" if httpd.weak_tags else tag)
            self.send_header("Last-Modified", modified)
            self.send_header("Content-Range", f"bytes {start}-{len(whole) - 1}/{len(whole)}")
            self.send_header("Content-Length", str(len(whole) - start))
            self.end_headers()
            with suppress(ConnectionError):  # a client may want only the start
                self.wfile.write(whole[start : start + httpd.drop_after if fault else None])

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as httpd:
        httpd.files, httpd.requests, httpd.faults, httpd.starts, httpd.pauses, httpd.resumes = {}, [], [], [], [], True
        httpd.weak_tags, httpd.drop_after = False, 5
        monkeypatch.setattr("gramless.study.data.retry.sleep", httpd.pauses.append)
        httpd.url = f"http://127.0.0.1:{httpd.server_port}"
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield httpd
        httpd.shutdown()
