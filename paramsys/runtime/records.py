"""Named records of integers, which a kernel changes in place whether it is compiled or runs as Python.

A record is a NumPy structured scalar, and an array of them has a field for each thing that is known of a vertex, say.
numba reads those directly. Python would be slow to, so for an uncompiled call they become plain objects.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np

from paramsys.base.arrays import Array

Fields = TypeVar("Fields", bound="Record")
Result = TypeVar("Result")
if TYPE_CHECKING:
    _Void = object  # NumPy's stubs allow no subclass, though NumPy has one of its own
else:
    _Void = np.void


class Record(_Void):
    """A subclass declares fields by annotations, after those of its base. `record` and `records` make the values."""

    layout: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls, integer: type = np.int64) -> None:
        bases = [base for base in reversed(cls.__mro__) if issubclass(base, Record) and base is not Record]
        names = [name for base in bases for name in base.__annotations__]
        cls.layout = np.dtype((cls, [(name, integer) for name in names]))
        for name in names:
            setattr(cls, name, _field(name))


def _field(name: str) -> property:
    return property(itemgetter(name), lambda fields, value: fields.__setitem__(name, value))


def records(fields: type[Fields], *shape: int) -> Any:
    """An array of records that are all 0."""
    return np.zeros(shape, fields.layout)


def record(fields: type[Fields], **values: int) -> Fields:
    """One record, which is 0 but for these values."""
    one = np.zeros(1, fields.layout)[0]
    for name, value in values.items():
        one[name] = value
    return one  # type: ignore[no-any-return]


def interpreted(function: Callable[..., Result], arguments: Sequence[Any]) -> Result:
    """Call a kernel as Python, with the effects that it has when it is compiled."""
    write_backs: list[Callable[[], None]] = []
    with np.errstate(over="ignore"):
        result = function(*(_plain(argument, write_backs) for argument in arguments))
    for write_back in write_backs:
        write_back()
    return result.item() if isinstance(result, np.generic) else result  # type: ignore[no-any-return]


def _plain(value: Any, write_backs: list[Callable[[], None]]) -> Any:
    if isinstance(value, tuple) and hasattr(value, "_make"):
        return value._make(_plain(member, write_backs) for member in value)
    if isinstance(value, np.void):
        fields = SimpleNamespace(**dict(zip(value.dtype.names or (), value.item(), strict=True)))
        write_backs.append(partial(_write_record, value, fields))
        return fields
    if isinstance(value, np.ndarray) and value.dtype.names:
        return _PlainRecords(value, write_backs)
    if isinstance(value, np.ndarray) and value.dtype.kind == "i" and value.itemsize < 8:
        # numba computes in 64 bits whatever an array holds, and NumPy does not.
        wide = value.astype(np.int64)
        if value.flags.writeable:
            write_backs.append(partial(np.copyto, value, wide, "unsafe"))
        return wide
    return value


def _write_record(target: Any, fields: SimpleNamespace) -> None:
    for name, value in vars(fields).items():
        target[name] = value


class _PlainRecords(dict[int, Any]):
    """An array of records, each of which becomes an object when it is first used. No index may be negative."""

    def __init__(self, array: Array, write_backs: list[Callable[[], None]]) -> None:
        self._array = array
        self._write_backs = write_backs

    def __missing__(self, index: int) -> Any:
        self[index] = plain = _plain(self._array[index], self._write_backs)
        return plain

    def __len__(self) -> int:
        return len(self._array)
