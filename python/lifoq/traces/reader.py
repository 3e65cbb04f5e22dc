"""The reader of logs, as Python users meet it."""

from typing import TYPE_CHECKING, Literal

from lifoq.traces.trace import Trace

if TYPE_CHECKING:
    from lifoq.traces.text import Source


def read_trace(
    path: "Source",
    *,
    duration: str | int | None = None,
    arrival: str | int | Literal[False] | None = None,
    unit: str | None = None,
    arrival_unit: str | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
) -> Trace:
    """Read the durations and arrival times of jobs from a CSV file or the like.

    The encoding, compression, separator, header and the forms of numbers and dates are found from the file. So are
    the columns, where their names leave no doubt. Where there is doubt it raises, naming the argument that settles it.

    Parameters
    ----------
    path : str, path or open file
        ``"-"`` is standard input. The limits are 1 GiB, uncompressed, and 10 million rows.
    duration, arrival : str or int, optional
        A column's name, in any letter case, or its number from 1. ``arrival=False`` reads no arrival times.
    unit : {"s", "ms", "us", "ns", "min", "h", "d"}, optional
        The unit of the durations. By default it is the one in the header, or else seconds.
    arrival_unit : str, optional
        The same, for arrival times that are numbers. Times since 1970 are known by their size.
    date_format : str, optional
        A ``strptime`` format, either of the whole cell or of just its date, such as ``"%d/%m/%Y"``.
    decimal : {".", ","}, optional
        The decimal mark, for a file in which a number such as ``1,234`` can be read in two ways.

    Returns
    -------
    Trace
        All times are in seconds.

    Raises
    ------
    ValueError
        For a bad value, which is named with its line, or for a file that can be read in more than one way.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import io
    >>> trace = read_trace(io.StringIO("Arrival;Duration (ms)\\n31.01.2024 09:00;250\\n31.01.2024 09:01;1,5"))
    >>> trace.service_times.tolist(), trace.arrival_times.tolist()
    ([0.25, 0.0015], [0.0, 60.0])
    """
    # Imported on use, since compiling their patterns would slow every import of the package.
    from lifoq.traces.assembly import read
    from lifoq.traces.options import Options

    return read(path, Options(duration, arrival, unit, arrival_unit, date_format, decimal))
