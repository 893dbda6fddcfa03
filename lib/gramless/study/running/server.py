"""A process that loads the libraries once, and forks each job of a local run from itself.

Python takes over a second to load NumPy, SciPy and numba, and most fits of the quick preset take far less.
`handover.py` is the other side. Only jobs with one thread come here: libraries fix their threads as they load.
"""

import atexit
import fcntl
import gc
import marshal
import os
import shutil
import signal
import socket
import socketserver
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from gramless.study.running.handover import ACCEPTED, ADDRESS, STREAMS

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def start_server(modules: Iterable[str]) -> None:
    """Start a server that preloads these modules, and that ends with this process. Jobs can connect at once."""
    folder = tempfile.mkdtemp(prefix="gramless-")  # which only this user may enter
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    address = f"{folder}/jobs"
    # Where there can be no such socket, each job runs by itself.
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address)
        listener.listen(socket.SOMAXCONN)
        command = [sys.executable, "-m", __name__, str(os.getpid()), *modules]
        one_thread = os.environ | dict.fromkeys(_THREAD_VARIABLES, "1")
        process = subprocess.Popen(command, stdin=listener.fileno(), env=one_thread)
        atexit.register(process.terminate)
        os.environ[ADDRESS] = address


class _Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    max_children = sys.maxsize  # Snakemake limits the jobs

    def __init__(self, parent: int) -> None:
        super().__init__("", _Job, bind_and_activate=False)
        self.socket = socket.socket(fileno=os.dup(sys.stdin.fileno()))
        self.parent = parent

    def service_actions(self) -> None:
        super().service_actions()
        if os.getppid() != self.parent:  # Snakemake was killed
            shutil.rmtree(Path(self.socket.getsockname()).parent, ignore_errors=True)
            sys.exit()


class _Job(socketserver.StreamRequestHandler):
    """In a forked process, it takes the place of the one that Snakemake started: its streams, folder and variables."""

    def handle(self) -> None:
        descriptors = socket.recv_fds(self.request, 1, len(STREAMS))[1]
        for descriptor, stream in zip(descriptors, STREAMS, strict=True):
            os.dup2(descriptor, stream)
            os.close(descriptor)
        order = marshal.load(self.rfile)
        os.chdir(order["folder"])
        os.environ.clear()
        os.environ.update(order["environment"])
        self._end_with_the_client()
        self.wfile.write(ACCEPTED)
        self.wfile.write(bytes([_run_main(order["command"])]))

    def _end_with_the_client(self) -> None:
        """Exit at the next event on the socket. The client sends nothing more, so Snakemake has then killed it."""
        signal.signal(signal.SIGIO, lambda *_: sys.exit(1))
        fcntl.fcntl(self.request, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(self.request, fcntl.F_SETFL, os.O_ASYNC)


def _run_main(command: list[str]) -> int:
    """Call the `main` of a module, and return the status with which Python would have ended."""
    sys.argv = command
    try:
        import_module(command[0]).main()
    except SystemExit as stop:
        if not isinstance(stop.code, str):
            return stop.code or 0
        print(stop.code, file=sys.stderr)
        return 1
    return 0


def _preload(modules: list[str]) -> None:
    gc.disable()
    for module in modules:
        import_module(module)
    _warm_up()
    gc.freeze()  # or each job's collector would touch, and so copy, every page
    gc.enable()


def _warm_up() -> None:
    """Do once what nearly every job would do first: load the compiled kernel product, and look for the BLAS."""
    import numpy as np  # here, since Snakemake's own process imports this module too

    from gramless.kernels.gaussian import Gaussian
    from gramless.machine import serial_blas
    from gramless.operators.dense import kernel_matrix
    from gramless.solvers.models import KernelExpansion
    from gramless.study.results import provenance

    X, kernel = np.eye(3), Gaussian(1.0)
    with serial_blas():
        KernelExpansion(kernel, X, kernel_matrix(X, X, kernel)[:, :1].copy(), np.zeros(1)).decision(X[:1])
    provenance()


def main() -> None:
    """Serve jobs until the parent process ends."""
    with suppress(KeyboardInterrupt):
        parent, *modules = sys.argv[1:]
        server = _Server(int(parent))
        _preload(modules)
        server.serve_forever()


if __name__ == "__main__":
    main()
