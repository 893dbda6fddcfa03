"""`python -IS handover.py MODULE ARGUMENTS` does what `python -m MODULE ARGUMENTS` does, on the run's server if it can.

Hundreds of these start in a run, so this script imports only from the core of Python. With `socket`, `json` and the
installed packages' paths it would take twice as long to start. `server.py` is the other side.
"""

import _socket
import marshal
import os
import struct
import sys

ADDRESS = "GRAMLESS_JOB_SERVER"  # the environment variable that holds the path of the server's socket
STREAMS = (0, 1, 2)
ACCEPTED = b"+"


def hand_over(command: list[str]) -> int | None:
    """Run a module on the server. Return its exit status, or None if no server took it."""
    if ADDRESS not in os.environ or os.environ.get("OMP_NUM_THREADS") != "1":
        return None
    order = {"command": command, "folder": os.getcwd(), "environment": dict(os.environ)}  # noqa: PTH109 (see above)
    server = _socket.socket(_socket.AF_UNIX)
    try:
        server.connect(os.environ[ADDRESS])
        server.sendmsg([b"."], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, struct.pack("3i", *STREAMS))])
        server.sendall(marshal.dumps(order))
        if server.recv(1) != ACCEPTED:
            return None
    except OSError:
        return None
    status = server.recv(1)
    return status[0] if status else 1


if __name__ == "__main__":
    if (status := hand_over(sys.argv[1:])) is not None:
        sys.exit(status)
    os.execv(sys.executable, [sys.executable, "-m", *sys.argv[1:]])
