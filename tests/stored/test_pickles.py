"""What a release pickled still opens, and gives the numbers that it gave then."""

import gzip
import pickle
import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent
OBJECTS = runpy.run_path(str(HERE / "objects.py"))["OBJECTS"]
STORED = {
    (path.name, name): entry
    for path in sorted(HERE.glob("*.pickle.gz"))
    for name, entry in pickle.loads(gzip.decompress(path.read_bytes())).items()
}


@pytest.mark.parametrize(("version", "name"), STORED)
def test_a_stored_object_gives_its_numbers_and_can_be_stored_again(version, name):
    (data, numbers), (_, read) = STORED[version, name], OBJECTS[name]
    loaded = pickle.loads(data)
    for value in loaded, pickle.loads(pickle.dumps(loaded)):
        assert repr(value)
        assert list(read(value)) == pytest.approx(numbers, rel=1e-8, nan_ok=True)
