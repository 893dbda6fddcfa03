"""Start one job: `python -m gramless.study.running.handover ARGUMENTS`, with the arguments of `job.py`.

The job is handed to the run's server (`server.py`) if there is one, and otherwise runs in this process.
Hundreds of these start in a run, so this module imports next to nothing.
"""

import json
import os
import socket
import sys

ADDRESS = "GRAMLESS_JOB_SERVER"  # the environment variable that holds the path of the server's socket
STREAMS = (0, 1, 2)
ACCEPTED = b"+"


def hand_over(arguments: list[str]) -> int | None:
    """Run the job on the server. Return its exit status, or None if no server took it."""
    if ADDRESS not in os.environ or os.environ.get("OMP_NUM_THREADS") != "1":
        return None
    order = {"arguments": arguments, "folder": os.getcwd(), "environment": dict(os.environ)}  # noqa: PTH109 (see above)
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(os.environ[ADDRESS])
            socket.send_fds(server, [b"."], STREAMS)
            server.sendall(f"{json.dumps(order)}\n".encode())
            if server.recv(1) != ACCEPTED:
                return None
        except OSError:
            return None
        status = server.recv(1)
    return status[0] if status else 1


def main() -> None:
    if (status := hand_over(sys.argv[1:])) is not None:
        sys.exit(status)
    from gramless.study.running import job

    job.main(sys.argv[1:])


if __name__ == "__main__":
    main()
