"""The one switch with which tests and benchmarks choose a route. Every route gives a right answer."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Switch:
    """With these defaults, each route is chosen by the size of the job."""

    compiled: bool | None = None
    """Whether kernels run as machine code or as Python."""
    steps_of_a_call: int | None = None
    """After how many steps the driver pauses a kernel."""
    shortcuts: dict[str, bool] = field(default_factory=dict)


_switch = Switch()
_met: set[str] = set()


def current() -> Switch:
    """The setting of this process."""
    return _switch


def takes(shortcut: str, pays: bool = True) -> bool:
    """Whether to take a shortcut, which by default is where it `pays`. `scripts/benchmark_shortcuts.py` times each."""
    if shortcut not in _switch.shortcuts:
        return pays
    _met.add(shortcut)
    return _switch.shortcuts[shortcut]


@contextmanager
def switched(
    *,
    compiled: bool | None = None,
    steps_of_a_call: int | None = None,
    always: Collection[str] = (),
    never: Collection[str] = (),
    must_meet: bool = True,
) -> Iterator[None]:
    """Inside, all threads take these routes. A shortcut that the work never comes to is an error."""
    global _switch
    before, chosen = _switch, dict.fromkeys(always, True) | dict.fromkeys(never, False)
    _met.difference_update(chosen)
    _switch = replace(
        before,
        compiled=before.compiled if compiled is None else compiled,
        steps_of_a_call=steps_of_a_call or before.steps_of_a_call,
        shortcuts=before.shortcuts | chosen,
    )
    try:
        yield
    finally:
        _switch = before
    if must_meet and (unmet := sorted(chosen.keys() - _met)):
        raise LookupError(f"the work did not come to the shortcuts {unmet}")
