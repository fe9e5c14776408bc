"""Fields of a result that hold small maps, and resample them to the images' box when read."""

from collections.abc import Callable
from typing import Any, TypeVar

from .resampling import Resampled

Class = TypeVar("Class", bound=type)


def _whole(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_whole, value))
    return value.whole() if isinstance(value, Resampled) else value


class _OnDemand:
    """A map, a tuple of maps, or None. The first read makes the arrays, which the field then keeps.

    The value lies under the field's own name, where a pickle of release 1.1 has its arrays.
    """

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, result: object, owner: type | None = None) -> Any:
        if result is None:
            return self
        value = vars(result)[self._name] = _whole(vars(result)[self._name])
        return value

    def __set__(self, result: object, value: object) -> None:
        vars(result)[self._name] = value


def on_demand(*names: str) -> Callable[[Class], Class]:
    """Lets these fields of a dataclass be given as Resampled, in place of the declared arrays."""

    def decorate(kind: Class) -> Class:
        for name in names:
            setattr(kind, name, _OnDemand(name))
        return kind

    return decorate


def held(result: object, name: str) -> list[Resampled]:
    """The maps of such a field as Resampled objects, without making their full arrays."""
    value = vars(result)[name]
    maps = () if value is None else value if isinstance(value, tuple) else (value,)
    return [each if isinstance(each, Resampled) else Resampled(each, len(each)) for each in maps]
