"""Units of time, and the words for them in headers and cells."""

import re
import unicodedata
from fractions import Fraction
from itertools import pairwise

import numpy as np

from lifoq._checks import Floats

UNITS = {
    "s": Fraction(1),
    "ms": Fraction(1, 10**3),
    "us": Fraction(1, 10**6),
    "ns": Fraction(1, 10**9),
    "min": Fraction(60),
    "h": Fraction(3600),
    "d": Fraction(86400),
}

_WORDS = {
    "s": "s sec secs second seconds sek sekunden secondes segundos",
    "ms": "ms msec msecs milli millis millisec millisecs millisecond milliseconds millisekunden",
    "us": "us μs usec usecs μsec micro micros microsec microsecs microsecond microseconds",
    "ns": "ns nsec nsecs nano nanos nanosec nanosecs nanosecond nanoseconds",
    "min": "min mins minute minutes minuten minutos",
    "h": "h hr hrs hour hours stunden heures horas",
    "d": "d day days",
}
UNIT_WORDS = {word: unit for unit, words in _WORDS.items() for word in words.split()}

_EPOCH_SECONDS = (6e8, 4.2e9)  # From 1989 to 2103.

# At the front of a longer name these mean something else: min_duration, us_latency.
_NOT_IN_FRONT = {"s", "h", "d", "us", "min", "day", "second"}
_JOINED = re.compile(rf".*(?:time|stamp|duration|latency|elapsed|arrival|service)(?:in)?({'|'.join(UNIT_WORDS)})")


def words(name: str) -> list[str]:
    """The words of a name, in lower case and without accents: ``"runTime (ms)"`` has three."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


def unit_in(name: str) -> str | None:
    """The unit that a column's name states, if it states just one."""
    parts = words(re.sub(r"(?i)\b(h+:mm(:ss)?|mm?:ss)\b|of.?day", "", name))
    if len(parts) > 1 and parts[0] in _NOT_IN_FRONT:
        parts = parts[1:]
    if any(part.isdigit() and after in UNIT_WORDS for part, after in pairwise(parts)):  # As in "1/100 s".
        return None
    found = {UNIT_WORDS[part] for part in parts if part in UNIT_WORDS}
    joined = _JOINED.fullmatch("".join(parts))
    if not found and joined and joined[1] != "s":  # A bare s is a plural.
        found = {UNIT_WORDS[joined[1]]}
    return found.pop() if len(found) == 1 else None


def epoch_unit(values: Floats) -> str | None:
    """The unit in which nearly all the values are times since 1970, if there is one."""
    # Times counted from the start of a log may be as large as these, but they begin near 0.
    early, late = np.quantile(values, [0.05, 0.95], method="nearest")
    low, high = _EPOCH_SECONDS
    return next(
        (unit for unit in ("s", "ms", "us", "ns") if low / UNITS[unit] < early <= late < high / UNITS[unit]), None
    )


def to_seconds(values: Floats, unit: str) -> Floats:
    """Dividing by 1000, unlike multiplying by 0.001, gives the very number that the file would hold in seconds."""
    return values * UNITS[unit].numerator / UNITS[unit].denominator
