import io

import lifoq as lq
import pytest


@pytest.fixture
def read():
    """``read_trace`` on the text or the bytes of a file."""

    def read(content, **options):
        return lq.read_trace(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)

    return read
