"""What a log holds."""

from dataclasses import dataclass

from lifoq._checks import Floats


@dataclass(frozen=True, eq=False)
class Trace:
    """The jobs of a log, in its order, as `read_trace` returns them.

    Attributes
    ----------
    service_times : ndarray
        The durations, in seconds.
    arrival_times : ndarray or None
        Seconds from the earliest arrival, or None if the file has no arrival times.
    duration_column, arrival_column : str or None
        The names of the columns that were read; the number of the column, from 1, where it has no name.
    notes : tuple of str
        How the file was understood: the columns and units, and any lines that were not taken as jobs.
    """

    service_times: Floats
    arrival_times: Floats | None
    duration_column: str
    arrival_column: str | None
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return self.service_times.size

    @property
    def arrival_rate(self) -> float | None:
        """Arrivals a second, (rows - 1) / span; None without arrival times, or if they span no time."""
        if self.arrival_times is None or not self.arrival_times.any():
            return None
        return (len(self) - 1) / float(self.arrival_times.max())

    def __repr__(self) -> str:
        return "\n  ".join((f"<Trace of {len(self):,} jobs", *self.notes)) + ">"
