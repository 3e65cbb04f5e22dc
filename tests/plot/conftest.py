import pytest
from matplotlib.figure import Figure


@pytest.fixture
def ax():
    """Axes whose figure is rendered afterwards, so that whatever Matplotlib objects to fails the test."""
    figure = Figure(figsize=(4, 3), dpi=40)
    yield figure.subplots()
    figure.draw_without_rendering()
