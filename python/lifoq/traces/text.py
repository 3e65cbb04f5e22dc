"""From a path or a stream to text: compression, encodings and the limit on size."""

import codecs
import importlib
import io
import os
import re
import sys
from typing import IO, Any, TypeAlias

from lifoq._checks import shown

Source: TypeAlias = "str | os.PathLike[str] | IO[bytes] | IO[str]"

MAX_BYTES = 2**30

# Imported on use, since some builds of Python lack the last two.
_UNPACKERS = {rb"\x1f\x8b": "gzip", rb"BZh[1-9]1AY": "bz2", rb"\xfd7zXZ": "lzma"}
_NOT_TABLES = {
    rb"PK\x03\x04": "a workbook or a zip archive",
    rb"\xd0\xcf\x11\xe0": "an Excel workbook",
    rb"PAR1\x15": "a Parquet file",
    rb"%PDF": "a PDF document",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    rb"(?s).{257}ustar[\0 ]": "a tar archive",
    rb"\s*<(\?xml|!DOCTYPE|html)": "XML or HTML",
    rb'[\s\[]*\{\s*"': "JSON",
}
# UTF-32 stands first, since its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950")


def quoted(text: str) -> str:
    """Text from outside, made safe for a terminal: in quotes, short, and with its control codes spelt out."""
    return repr(text if len(text) <= 60 else f"{text[:28]}...{text[-28:]}")


def readings(text: str) -> list[str]:
    """What a cell may say: itself, or if its bytes were not UTF-8, their meaning in each code page, Western first."""
    if not re.search("[\udc80-\udcff]", text):
        return [text]
    return [text.encode(errors="surrogateescape").decode(page, errors="replace") for page in _CODE_PAGES]


def open_text(source: Source) -> IO[str]:
    """The whole of a file as text that can be read again. Bytes that are not UTF-8 are kept for `readings`."""
    data = _load(source)
    for magic, module in _UNPACKERS.items():
        if re.match(magic, data):
            data = _unpack(data, importlib.import_module(module))
    for magic, kind in _NOT_TABLES.items():
        if re.match(magic, data[:1000]):
            raise ValueError(f"the file is {kind}; save the table as CSV")
    encoding = _encoding(data[:4096])
    errors = "surrogateescape" if encoding.startswith("utf-8") else "replace"
    return io.TextIOWrapper(io.BytesIO(data), encoding, errors)


def _load(source: Source) -> bytes:
    if isinstance(source, str) and source == "-":
        if sys.stdin is None:
            raise ValueError("standard input is closed; give the path of a file")
        return _read(getattr(sys.stdin, "buffer", sys.stdin))
    if isinstance(source, str | os.PathLike):
        with open(os.path.expanduser(source), "rb") as file:
            _check_size(os.fstat(file.fileno()).st_size)
            return _read(file)
    if not hasattr(source, "read"):
        raise TypeError(f"path is {shown(source)}; give a path, an open file, or '-' for standard input")
    return _read(source)


def _unpack(data: bytes, module: Any) -> bytes:
    import zlib

    try:
        return _read(module.open(io.BytesIO(data)))
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", EOFError)) as error:
        raise ValueError(f"the compressed file is damaged or cut short ({error}); copy it again") from None


def _read(stream: IO[Any]) -> bytes:
    data = io.BytesIO()
    while block := stream.read(2**22):
        data.write(block.encode(errors="surrogateescape") if isinstance(block, str) else block)
        _check_size(data.tell())
    return data.getvalue()


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(f"the file holds more than the limit of {MAX_BYTES:,} bytes; keep fewer rows or columns")


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # In UTF-16 without a mark, every second byte of a table of numbers is zero.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise ValueError("the file is not text; save the table as CSV")
    return "utf-8"
