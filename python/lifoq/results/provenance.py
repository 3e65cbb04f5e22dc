"""What makes a result comparable, picklable and printable: the model that it came from."""

import inspect
from operator import attrgetter
from typing import Any, NamedTuple


class Provenance(NamedTuple):
    """A model, the path of the attribute that holds a result, and the arguments if that is a method."""

    model: Any
    path: str
    arguments: tuple[Any, ...] | None = None

    def __repr__(self) -> str:
        call = "" if self.arguments is None else f"({', '.join(map(repr, self.arguments))})"
        return f"{self.model!r}.{self.path}{call}"


def _follow(model: Any, path: str, arguments: tuple[Any, ...] | None) -> Any:
    found = attrgetter(path)(model)
    return found if arguments is None else found(*arguments)


class InstanceHelp:
    """A class's docstring, which on an instance is its ``_help()`` and its methods. ``help`` then shows that."""

    def __init__(self, text: str | None) -> None:
        self._text = text

    def __get__(self, instance: Any, kind: type) -> str | None:
        if instance is None:
            return self._text
        methods = [
            f"{method}{_parameters(function)}\n    {(inspect.getdoc(function) or '').partition(chr(10))[0]}"
            for method, function in inspect.getmembers(kind, inspect.isfunction)
            if method[0] != "_"
        ]
        return "\n\n".join([*filter(None, instance._help()), "\n".join(methods)])


def _parameters(method: Any) -> str:
    _, *parameters = inspect.signature(method).parameters.values()
    return str(inspect.Signature([parameter.replace(annotation=parameter.empty) for parameter in parameters]))


class Derived:
    """A result that is known by its provenance."""

    _provenance: Provenance

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.__doc__ = InstanceHelp(cls.__doc__)  # type: ignore[assignment]

    def _help(self) -> list[str | None]:
        """The name of the quantity, and what it means."""
        (model, path, arguments), kind = self._provenance, type(self)
        owner, _, name = path.rpartition(".")
        meaning = inspect.getdoc(getattr(type(attrgetter(owner)(model) if owner else model), name, kind))
        texts = dict.fromkeys([meaning, inspect.getdoc(kind) if owner == "" and arguments is None else None])
        return [f"{type(model).__name__}.{path}", *texts]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Derived) and self._provenance == other._provenance

    def __hash__(self) -> int:
        return hash(self._provenance)

    def __reduce__(self) -> tuple[Any, ...]:
        return _follow, tuple(self._provenance)

    def __repr__(self) -> str:
        return repr(self._provenance)
