"""The library's warnings, gathered for the report."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collected(messages: list[str], prefix: str = "") -> Iterator[None]:
    """Add each new warning of the block to ``messages``, in place of printing it."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        yield
    for warning in caught or ():
        message = f"{prefix}{warning.message}".rstrip(".?") + ("?" if str(warning.message).endswith("?") else ".")
        if issubclass(warning.category, UserWarning | RuntimeWarning) and message not in messages:
            messages.append(message)
