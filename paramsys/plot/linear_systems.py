"""The pictures that `LinearSystem.plot` offers."""

from __future__ import annotations

from collections.abc import Callable
from inspect import signature
from typing import TYPE_CHECKING, Any

from paramsys.base.messages import quoted
from paramsys.errors import InputError
from paramsys.plot.complexes import plot_complex
from paramsys.plot.divisors import plot_divisor, plot_generators
from paramsys.plot.stars import plot_link, plot_star
from paramsys.system.linear_system import LinearSystem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KINDS: dict[str, Callable[..., Figure]] = {
    "complex": plot_complex,
    "generators": plot_generators,
    "divisor": plot_divisor,
    "star": plot_star,
    "link": plot_link,
}


def plot_system(system: LinearSystem, kind: str = "complex", **options: Any) -> Figure:
    """The picture of this kind, with the keyword options of its function."""
    if not isinstance(kind, str) or kind not in _KINDS:
        raise InputError(f"there is no kind of picture {quoted(kind)}; the kinds are {', '.join(_KINDS)}")
    plot = _KINDS[kind]
    given = (system.divisor, system.graph) if kind == "divisor" else (system,)
    known = [name for name in signature(plot).parameters if name != "metric"][len(given) :]
    for name in options:
        if name not in known:
            raise InputError(f"the picture {quoted(kind)} has no option {name!r}; its options are {', '.join(known)}")
    return plot(*given, **options)
