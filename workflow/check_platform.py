"""Refuse a system on which the pinned packages have no wheels, before pip tries to compile LLVM there.

The Makefile runs this with whatever Python it was given, so it keeps to old syntax and the standard library.
"""

import platform
import sys

ADVICE = "In an environment of your own, `pip install --only-binary llvmlite,finufft -e .` may find older versions."


def version(text: str) -> tuple:
    return tuple(int(part) for part in text.split(".")[:2])


def refusal() -> str:
    if sys.version_info < (3, 11):  # noqa: UP036 (see above)
        return "gramless needs Python 3.11 or later: make PYTHON=python3.11"
    if platform.system() == "Darwin" and (platform.machine() != "arm64" or version(platform.mac_ver()[0]) < (14,)):
        return "On a Mac, the pinned packages need Apple silicon and macOS 14 or later. " + ADVICE
    library, release = platform.libc_ver()
    if library == "glibc" and version(release) < (2, 28):
        return "The pinned packages need glibc 2.28 or later, and this system has " + release + ". " + ADVICE
    return ""


if __name__ == "__main__":
    sys.exit(refusal() or 0)
