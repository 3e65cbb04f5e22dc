"""The limits on what is read. They hold for every kind of file, after decompression."""

from typing import IO

MAX_BYTES = 2**30
MAX_ROWS = 10_000_000
MAX_LINE_LENGTH = 2**24
MAX_JSON_VALUES = 10_000_000  # In one document, which is parsed whole at up to 100 bytes a value.
MAX_ARCHIVE_DEPTH = 4
MAX_FIELD_DEPTH = 200
_MAX_LINES_A_ROW = 3


class LimitError(ValueError):
    """A file is past one of the limits."""


def check_bytes(size: int) -> None:
    """Refuse a size past the limit."""
    if size > MAX_BYTES:
        raise LimitError(f"the file holds more than the limit of {MAX_BYTES:,} bytes; keep fewer rows or columns")


def check_rows(count: int) -> None:
    """Refuse a number of rows past the limit."""
    if count > MAX_ROWS:
        raise LimitError(f"the file has more than the limit of {MAX_ROWS:,} rows; keep a part of it")


def check_depth(depth: float) -> None:
    """Refuse fields that are nested past the limit."""
    if depth > MAX_FIELD_DEPTH:
        raise LimitError(f"the file's fields are nested past the limit of {MAX_FIELD_DEPTH} levels; save a flat table")


def check_lines(text: IO[str]) -> None:
    """Refuse at once a text whose lines are too long to split, or too many even if some rows take several."""
    text.seek(0)
    lines = length = 0
    while block := text.read(2**20):
        lines += block.count("\n")
        check_rows(lines // _MAX_LINES_A_ROW)
        if length + len(block.partition("\n")[0]) > MAX_LINE_LENGTH:
            limit = f"the limit of {MAX_LINE_LENGTH:,} characters"
            raise LimitError(f"the file has a line that is longer than {limit}; give each job a line of its own")
        length = len(block.rpartition("\n")[2]) + length * ("\n" not in block)
