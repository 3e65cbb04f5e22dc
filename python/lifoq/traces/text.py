"""Text from outside: its encoding, and how a message quotes it."""

import codecs
import io
import re
from collections.abc import Sequence
from typing import IO

# UTF-32 stands first, since its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950")
_UNDECODED = re.compile("[\udc80-\udcff]")


def quoted(text: str) -> str:
    """Text from outside, made safe for a terminal: in quotes, short, and with its control codes spelt out."""
    return repr(readings(text if len(text) <= 60 else f"{text[:28]}...{text[-28:]}")[0])


def listed(items: Sequence[str], limit: int = 30, between: str = ", ") -> str:
    """The first items of a list, for a message."""
    return between.join(items[:limit]) + (", ..." if len(items) > limit else "")


def readings(text: str) -> list[str]:
    """What a cell may say: itself, or if its bytes were not UTF-8, their meaning in each code page, Western first."""
    if not _UNDECODED.search(text):
        return [text]
    # JSON's escapes can give other surrogates, which no encoding takes.
    data = re.sub("[\ud800-\udc7f\udd00-\udfff]", "?", text).encode(errors="surrogateescape")
    return [data.decode(page, errors="replace") for page in _CODE_PAGES]


def spellings(name: str) -> set[str]:
    """A column's name in lower case, as a tool may have written it before someone parted its words with spaces."""
    return {name.casefold().replace(" ", joint) for joint in ("", "_", "-")}


def decoded(file: IO[bytes]) -> IO[str]:
    """A file as text. Bytes that are not UTF-8 are kept for `readings`."""
    file.seek(0)
    encoding = _encoding(file.read(4096))
    file.seek(0)
    return io.TextIOWrapper(file, encoding, "surrogateescape" if encoding.startswith("utf-8") else "replace")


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
