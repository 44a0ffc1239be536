"""Files that other runs may reach too: locking them, and telling who wrote them and when."""

from __future__ import annotations

import fcntl
import os
import stat
import time
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_OWNER = "user.avmcore.owner"


def try_lock(file: BinaryIO, *, shared: bool = False, wait: bool = False) -> bool:
    """False if someone else holds the lock. A file system without locks keeps no one out."""
    kind = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
    try:
        fcntl.flock(file, kind if wait else kind | fcntl.LOCK_NB)
    except OSError as error:
        return not isinstance(error, BlockingIOError)
    return True


@contextmanager
def scratch_file(path: Path, *, wait: bool) -> Iterator[BinaryIO]:
    """An empty file that no one else is using. At the end it is removed, unless it was renamed.

    One that a killed process left behind is taken over.

    Raises:
        BlockingIOError: It is in use, and `wait` is not set.
    """

    def is_at_path(file: BinaryIO) -> bool:
        with suppress(FileNotFoundError):
            return os.path.samestat(os.fstat(file.fileno()), path.stat())
        return False

    while True:
        with open(path, "wb", opener=lambda p, f: os.open(p, f & ~os.O_TRUNC, 0o666)) as file:
            if not try_lock(file, wait=wait):
                raise BlockingIOError(f"{path} is in use")
            if is_at_path(file):  # or else its last user has just removed it
                try:
                    file.truncate()
                    yield file
                finally:
                    if is_at_path(file):
                        path.unlink()
                return


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Holds a hidden lock file beside `path`, wherever one can be made. Leaves nothing behind."""
    real = path.resolve()
    with ExitStack() as stack:
        for folder in () if real.parent.is_dir() else reversed(real.parents):
            with suppress(OSError):
                folder.mkdir()
                stack.callback(_remove_if_empty, folder)
        try:
            if real.is_file() or not real.exists():
                stack.enter_context(scratch_file(real.with_name(f".{real.name}.lock"), wait=False))
        except BlockingIOError:
            raise FileExistsError(
                f"another run is writing {path} right now; stop that one, or write elsewhere"
            ) from None
        except OSError:
            pass  # the write itself will say what is wrong, if anything
        yield


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def set_owner(path: Path, owner: str) -> None:
    """As an extended attribute, if the system has them: that leaves the content as it is."""
    with suppress(OSError, AttributeError):
        if owner:
            os.setxattr(path, _OWNER, owner.encode())


def owner_of(path: Path) -> str | None:
    with suppress(OSError, AttributeError):
        return os.getxattr(path, _OWNER).decode(errors="replace")
    return None


def touch(path: Path) -> None:
    """Sets the time by the fine clock: the kernel's own may give two writes the same."""
    with suppress(OSError):
        os.utime(path, ns=(time.time_ns(),) * 2)


def stamp(path: Path) -> tuple[int, int, int] | None:
    """Changes with each write. None unless there is a file with something in it."""
    with suppress(FileNotFoundError, NotADirectoryError):
        status = path.stat()
        if stat.S_ISREG(status.st_mode) and status.st_size:
            return status.st_ino, status.st_size, status.st_mtime_ns
    return None


def checksum(path: Path, size: int | None = None) -> int | None:
    """The CRC-32 of the file or of its first `size` bytes; None if it has fewer."""
    crc, left = 0, path.stat().st_size if size is None else size
    with path.open("rb") as file:
        while left > 0 and (block := file.read(min(1 << 20, left))):
            crc, left = zlib.crc32(block, crc), left - len(block)
    return None if left else crc
