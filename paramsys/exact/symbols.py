"""The sympy symbol of an edge, which must not print as arithmetic or as a constant, whatever the edge is called."""

from __future__ import annotations

from typing import Any

import sympy
from sympy.printing.pretty.stringpict import prettyForm

from paramsys.exact.relations import latex_name
from paramsys.exact.vocabulary import formula_name


class Symbol(sympy.Symbol):  # type: ignore[misc]
    """It equals the plain symbol of its name, and only prints otherwise.

    sympy hashes and orders by the name of the class, so that is the same too.
    """

    __slots__ = ()
    __hash__ = sympy.Symbol.__hash__

    def __eq__(self, other: object) -> bool:
        return type(other) in (Symbol, sympy.Symbol) and hash(self) == hash(other) and self.name == other.name  # type: ignore[attr-defined]

    def _sympystr(self, printer: Any) -> str:
        return formula_name(self.name)

    def _pretty(self, printer: Any) -> Any:
        return prettyForm(formula_name(self.name))

    def _latex(self, printer: Any) -> str:
        return rf"\ell_{{{latex_name(self.name)}}}"


def edge_symbol(name: str) -> sympy.Symbol:
    """The length of the edge with this name."""
    return sympy.Symbol(name) if formula_name(name) == name else Symbol(name)
