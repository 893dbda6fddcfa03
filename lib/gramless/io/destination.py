"""Writing to a path that a user gave, as a shell would: through a link, and with the file's permissions kept.

Unlike with a shell, a failure leaves a regular file as it was.
"""

import errno
import io
import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import IO, Any

STANDARD_OUTPUT = Path("-")

_ANY_WRITE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_DESCRIPTORS = ("/dev/stderr", "/dev/fd/", "/proc/self/fd/")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def is_standard_output(path: Path) -> bool:
    """Tell whether the path stands for standard output."""
    return path in (STANDARD_OUTPUT, Path("/dev/stdout"))


def require_writable(path: Path) -> None:
    """Raise the OSError that writing would, so that it comes before the work. Missing folders are made."""
    if is_standard_output(path):
        return
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        require_writable_folder(_followed(path).parent)
        return
    if stat.S_ISDIR(mode):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    # The mode is asked too: root may write anything, and still does not mean to.
    if not os.access(path, os.W_OK) or not mode & _ANY_WRITE:
        raise PermissionError(errno.EACCES, "it is read-only", str(path))


def require_writable_folder(folder: Path) -> None:
    """Make the folder if needed, and raise an OSError if no file can be made in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except FileExistsError as error:
        raise NotADirectoryError(errno.ENOTDIR, os.strerror(errno.ENOTDIR), str(folder)) from error
    except OSError as error:
        raise OSError(error.errno, f"no file can be made in this folder ({error.strerror})", str(folder)) from error


@contextmanager
def open_output(path: Path, *, seekable: bool = False) -> Iterator[IO[bytes]]:
    """Open a path for writing, where "-" is standard output. If the writer must seek, a pipe is written at the end."""
    require_writable(path)
    try:
        with _opened(path, seekable=seekable) as stream:
            yield stream
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        raise OSError(error.errno, error.strerror, str(path)) from error  # a failed write names no file


@contextmanager
def _opened(path: Path, *, seekable: bool) -> Iterator[IO[bytes]]:
    if seekable and (is_standard_output(path) or _is_stream(path)):
        with _when_ready(lambda: _opened(path, seekable=False)) as stream:
            yield stream
    elif is_standard_output(path):
        sys.stdout.flush()
        yield _standard_output()
        sys.stdout.flush()
    elif _is_stream(path):
        with path.open("ab") as stream:  # a shell's >> may be behind it
            yield stream
    else:
        file = _followed(path)
        with _replacing(file) if _is_replaceable(file) else _when_ready(lambda: _overwriting(file)) as stream:
            yield stream


class _Decoding(io.RawIOBase):
    """For a program that has put a stream of text in the place of standard output."""

    def write(self, content: Any) -> int:
        sys.stdout.write(bytes(content).decode())
        return len(content)


def _standard_output() -> Any:
    return getattr(sys.stdout, "buffer", None) or _Decoding()


def _followed(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _is_stream(path: Path) -> bool:
    return str(path).startswith(_DESCRIPTORS) or (path.exists() and not path.is_file())


def _is_replaceable(file: Path) -> bool:
    """Tell whether a new file can take its place without a loss of its other names or its owner."""
    if not file.exists():
        return True
    status = file.stat()
    own = (status.st_uid, status.st_gid) == (os.geteuid(), os.getegid())
    return own and status.st_nlink == 1 and os.access(file.parent, os.W_OK)


@contextmanager
def _replacing(file: Path) -> Iterator[IO[bytes]]:
    partial = file.with_name(f".partial-{os.urandom(8).hex()}")
    try:
        with partial.open("xb") as stream:
            if file.exists():
                shutil.copymode(file, partial)  # before any content is there to be read
            yield stream
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def _overwriting(file: Path) -> Iterator[IO[bytes]]:
    """Write into the file itself, and put its old content back if that fails.

    The file is cut only after the write. So it keeps its place on the disk, and even a full one takes the content back.
    """
    with tempfile.TemporaryFile() as old:
        with file.open("rb") as stream:
            shutil.copyfileobj(stream, old)
        old.seek(0)
        try:
            with file.open("r+b") as stream:
                yield stream
                stream.truncate()
        except BaseException:
            with file.open("r+b") as stream:
                stream.writelines(old)
                stream.truncate()
            raise


@contextmanager
def _when_ready(open_file: Callable[[], AbstractContextManager[IO[bytes]]]) -> Iterator[IO[bytes]]:
    """Yield a temporary file, and open the real one only when all of its content is ready."""
    with tempfile.TemporaryFile() as ready:
        yield ready
        ready.seek(0)
        with open_file() as stream:
            shutil.copyfileobj(ready, stream)
