"""Downloads over TLS, from a publisher on loopback whose root certificate has no Subject Key Identifier."""

import select
import shutil
import socket
import ssl
import subprocess
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import requests

from gramless.study.data.download import download
from gramless.study.data.retry import Unreachable

pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="needs OpenSSL, to make certificates")
TEXT = b"1,2,a\n"
EXTENSIONS = """
[req]
distinguished_name = empty
[empty]
[root]
basicConstraints = critical, CA:TRUE
keyUsage = critical, keyCertSign
subjectKeyIdentifier = none
[ours]
subjectAltName = IP:127.0.0.1
[other]
subjectAltName = DNS:other.invalid
"""


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificates")
    (folder / "openssl.cnf").write_text(EXTENSIONS)
    signed = "-CA root.pem -CAkey root.key"
    for name, signer in {"root": "", "ours": signed, "other": signed}.items():
        request = f"openssl req -x509 -newkey rsa:2048 -nodes -config openssl.cnf -extensions {name} -subj /CN={name}"
        command = f"{request} -keyout {name}.key -out {name}.pem {signer}"
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(autouse=True)
def _strict_by_default(monkeypatch, certificates):
    """urllib3's contexts are strict, as they are from Python 3.13, and the root is trusted."""

    def strict_context(protocol):
        context = ssl.SSLContext(protocol)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr("urllib3.util.ssl_.SSLContext", strict_context)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificates / "root.pem"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


class Handler(BaseHTTPRequestHandler):
    """A publisher, and a proxy that tunnels to one."""

    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Length", str(len(TEXT)))
        self.end_headers()
        self.wfile.write(TEXT)

    def do_CONNECT(self):
        self.server.tunnels += 1
        port = int(self.path.rpartition(":")[2])
        with socket.create_connection(("127.0.0.1", port)) as publisher, suppress(ConnectionError):
            self.send_response(200)
            self.end_headers()
            other_end = {publisher: self.connection, self.connection: publisher}
            while True:
                sender = select.select(list(other_end), [], [])[0][0]
                if not (block := sender.recv(1 << 16)):
                    return
                other_end[sender].sendall(block)

    def log_message(self, *_):
        pass


@contextmanager
def serving(certificate=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as httpd:
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate.with_suffix(".pem"), certificate.with_suffix(".key"))
            httpd.socket = context.wrap_socket(httpd.socket, server_side=True)
        httpd.url, httpd.tunnels = f"{'https' if certificate else 'http'}://127.0.0.1:{httpd.server_port}", 0
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield httpd
        finally:
            httpd.shutdown()


@pytest.mark.parametrize("by_proxy", [False, True])
def test_an_old_root_is_accepted_where_the_default_refuses_it(by_proxy, certificates, tmp_path, monkeypatch):
    with serving(certificates / "ours") as publisher, serving() as proxy:
        with pytest.raises(requests.exceptions.SSLError, match="Key Identifier"):
            requests.get(publisher.url, timeout=10)
        if by_proxy:
            monkeypatch.setenv("no_proxy", "nowhere")
            monkeypatch.setenv("https_proxy", proxy.url)
        download(publisher.url, tmp_path / "toy")
    assert ((tmp_path / "toy").read_bytes(), proxy.tunnels) == (TEXT, by_proxy)


def test_the_usual_roots_count_without_a_bundle(certificates, tmp_path, monkeypatch):
    monkeypatch.delenv("REQUESTS_CA_BUNDLE")
    monkeypatch.delenv("CURL_CA_BUNDLE", raising=False)
    monkeypatch.setattr("requests.utils.DEFAULT_CA_BUNDLE_PATH", str(certificates / "root.pem"))
    with serving(certificates / "ours") as publisher:
        download(publisher.url, tmp_path / "toy")
    assert (tmp_path / "toy").read_bytes() == TEXT


@pytest.mark.parametrize(
    ("name", "is_trusted", "reason"),
    [
        ("root", False, "self.signed"),
        ("ours", False, "unable to get local issuer"),
        ("other", True, "IP address mismatch"),
    ],
)
def test_a_bad_certificate_is_named_at_once(name, is_trusted, reason, certificates, server, tmp_path, monkeypatch):
    if not is_trusted:
        monkeypatch.delenv("REQUESTS_CA_BUNDLE")
    with serving(certificates / name) as publisher, pytest.raises(Unreachable, match=f"was refused: {reason}"):
        download(publisher.url, tmp_path / "toy")
    assert server.pauses == []
