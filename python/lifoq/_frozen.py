"""Value semantics for the frozen dataclasses that hold arrays and cache what they compute."""

import dataclasses
from typing import Any

import numpy as np

# As in NumPy, a longer array is abbreviated in a repr.
_MAX_SHOWN = 1000


class Frozen:
    """Compares, hashes, pickles and prints by the dataclass's fields, never by its caches.

    Subclasses are declared with ``dataclass(frozen=True, eq=False, repr=False)``.
    """

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}  # type: ignore[arg-type]

    def _set(self, **values: Any) -> None:
        """Store checked arguments, during construction."""
        for value in values.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        vars(self).update(values)

    def _key(self) -> tuple[Any, ...]:
        return tuple(v.tobytes() if isinstance(v, np.ndarray) else v for v in self._fields().values())

    def __eq__(self, other: object) -> bool:
        return self is other or (
            type(other) is type(self) and isinstance(other, Frozen) and self._key() == other._key()
        )

    def __hash__(self) -> int:
        return hash((type(self), self._key()))

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (type(self), self._fields())

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={_shown(value)}" for name, value in self._fields().items())
        return f"{type(self).__name__}({arguments})"


def _rebuild(kind: type, arguments: dict[str, Any]) -> Any:
    return kind(**arguments)


def _shown(value: Any) -> str:
    if not isinstance(value, np.ndarray):
        return repr(value)
    if value.size > _MAX_SHOWN:
        return f"<{value.size:,} values from {value.min():g} to {value.max():g}>"
    return repr(value.tolist())
