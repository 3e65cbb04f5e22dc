"""From a path or a stream to the bytes of one file, through any compression and archives. Nothing is put on disk."""

import importlib
import io
import os
import re
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import IO, Any, TypeAlias

from lifoq._checks import shown
from lifoq.traces import limits
from lifoq.traces.text import listed, quoted

Source: TypeAlias = "str | os.PathLike[str] | IO[bytes] | IO[str]"

# Imported on use, since some builds of Python lack the last two.
_DECOMPRESSORS = {rb"\x1f\x8b": "gzip", rb"BZh[1-9]1AY": "bz2", rb"\xfd7zXZ": "lzma"}
_BLOCK_BYTES = 2**22
_MAX_KEPT_BYTES = 2**26


@contextmanager
def opened(source: Source) -> Iterator[IO[bytes]]:
    """The innermost file of a source, which can be read more than once. A workbook is left as it is."""
    with ExitStack() as stack:
        file = _open(source, stack)
        for _ in range(limits.MAX_ARCHIVE_DEPTH + 1):
            inner = _inner(file)
            file.seek(0)
            if inner is None:
                yield file
                return
            file = inner
    raise ValueError(f"the file has archives nested past the limit of {limits.MAX_ARCHIVE_DEPTH}; unpack it first")


@contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """Turn the errors of a library, which are of many types for a damaged file, into one message."""
    try:
        yield
    except (limits.LimitError, MemoryError, ImportError):
        raise
    except Exception as error:
        raise ValueError(f"the {kind} is damaged or cut short ({quoted(str(error))}); copy it again") from None


def optional(module: str, kind: str) -> Any:
    """A module of the ``files`` extra."""
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise ImportError(f"reading {kind} needs {package}; install it with: pip install 'lifoq[files]'") from None


def _open(source: Source, stack: ExitStack) -> IO[bytes]:
    if isinstance(source, str) and source == "-":
        if sys.stdin is None:
            raise ValueError("standard input is closed; give the path of a file")
        return _copy(getattr(sys.stdin, "buffer", sys.stdin))
    if isinstance(source, str | os.PathLike):
        file = stack.enter_context(open(os.path.expanduser(source), "rb"))  # noqa: SIM115
        status = os.fstat(file.fileno())
        limits.check_bytes(status.st_size)
        return file if stat.S_ISREG(status.st_mode) else _copy(file)
    if not hasattr(source, "read"):
        raise TypeError(f"path is {shown(source)}; give a path, an open file, a DataFrame, or '-' for standard input")
    return _copy(source)


def _inner(file: IO[bytes]) -> IO[bytes] | None:
    file.seek(0)
    head = file.read(512)
    file.seek(0)
    for magic, name in _DECOMPRESSORS.items():
        if re.match(magic, head):
            with damage_reported("compressed file"):
                return _expanded(importlib.import_module(name).open(file))
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _from_zip(file)
    return _from_tar(file) if re.match(rb"(?s).{257}ustar(\x0000|  \x00)", head) else None


def _from_zip(file: IO[bytes]) -> IO[bytes] | None:
    import zipfile

    with damage_reported("workbook or zip archive"):
        archive = zipfile.ZipFile(file)
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        return None
    if "mimetype" in names or "[Content_Types].xml" in names:
        raise ValueError("the file is an office document, but not an .xlsx workbook; save the table as .xlsx or CSV")
    member = _only(
        (item for item in archive.infolist() if item.filename[-1:] != "/"), lambda item: item.filename, "zip"
    )
    limits.check_bytes(member.file_size)
    if member.flag_bits & 1:
        raise ValueError("the zip archive needs a password; unpack it first")
    with damage_reported("zip archive"):
        return _expanded(archive.open(member))


def _from_tar(file: IO[bytes]) -> IO[bytes]:
    import tarfile

    def members() -> Iterator[tarfile.TarInfo]:
        with damage_reported("tar archive"):
            yield from filter(tarfile.TarInfo.isfile, archive)

    with damage_reported("tar archive"):
        archive = tarfile.TarFile(fileobj=file)
    member = _only(members(), lambda item: item.name, "tar")
    limits.check_bytes(member.size)
    with damage_reported("tar archive"):
        return _expanded(archive.extractfile(member) or io.BytesIO())


def _only(members: Iterable[Any], name: Callable[[Any], str], kind: str) -> Any:
    """The one file of an archive, apart from hidden ones such as macOS adds."""
    found = list(islice((item for item in members if not name(item).rpartition("/")[2].startswith(".")), 4))
    if len(found) != 1:
        held = listed([quoted(name(item)) for item in found], 3) or "no file"
        raise ValueError(f"the {kind} archive holds {held}; give one log, alone in an archive or unpacked")
    return found[0]


def _expanded(stream: IO[bytes]) -> IO[bytes]:
    """A small stream is kept in memory. A large one is measured, and is decompressed again for each reading."""
    head = stream.read(_MAX_KEPT_BYTES)
    limits.check_bytes(size := len(head))
    if size < _MAX_KEPT_BYTES:
        return io.BytesIO(head)
    is_read_in_order = not head.startswith((b"PK", b"PAR1"))
    while block := stream.read(_BLOCK_BYTES):
        limits.check_bytes(size := size + len(block))
    stream.seek(0)
    return stream if is_read_in_order else _copy(stream)


def _copy(stream: IO[Any]) -> IO[bytes]:
    data = io.BytesIO()
    while block := stream.read(_BLOCK_BYTES):
        data.write(block.encode(errors="surrogateescape") if isinstance(block, str) else block)
        limits.check_bytes(data.tell())
    return data
