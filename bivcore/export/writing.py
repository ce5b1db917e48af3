"""Writing a file whole or not at all."""

import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path

Destination = str | os.PathLike[str]

# These name a file that is already open. Replacing it would cut off whoever opened it.
_DESCRIPTORS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/")


def same_file(first: Destination, second: Destination) -> bool:
    """The file system is asked, since only it knows its hard links and whether it ignores letter case."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def write_file(path: Destination, content: bytes | str) -> None:
    """A failure leaves what was there, and raises an OSError that names `path`. Text is written as UTF-8."""
    content = content.encode() if isinstance(content, str) else content
    try:
        if not os.path.exists(path):
            _replace(path, content, None)
        elif not os.path.isfile(path) or os.path.abspath(path).startswith(_DESCRIPTORS):
            Path(path).write_bytes(content)
        else:
            os.close(os.open(path, os.O_WRONLY))  # a rename alone would pass over a file's write protection
            try:
                _replace(path, content, os.stat(path))
            except PermissionError:  # the file may be written, but its folder may not
                _overwrite(path, content)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def _replace(path: Destination, content: bytes, old: os.stat_result | None) -> None:
    target = Path(os.path.realpath(path))  # a symbolic link stays, and its target changes
    if target.is_symlink():
        target.stat()  # raises: only a loop of links resolves to a link
    draft = target.parent / f".bivcore-{secrets.token_hex(8)}.tmp"
    try:
        with draft.open("xb") as file:
            if old is not None:
                _inherit(draft, old)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _inherit(draft: Path, old: os.stat_result) -> None:
    """The old file's group, owner and permissions, as far as this user and this file system allow."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(draft, -1, old.st_gid)
            os.chown(draft, old.st_uid, -1)
    with suppress(OSError):
        draft.chmod(stat.S_IMODE(old.st_mode))


def _overwrite(path: Destination, content: bytes) -> None:
    """In place. The file first grows to its new size, so that a full disk shows before anything is lost."""
    size = os.path.getsize(path)
    try:
        with open(path, "ab") as file:
            file.write(content[size:])
    except OSError:
        os.truncate(path, size)
        raise
    with open(path, "r+b") as file:
        file.write(content)
        file.truncate()
