"""The DataFrame of a sweep, which pandas can write though its `attrs` and its cells are exact objects."""

from __future__ import annotations

import json
from fractions import Fraction
from typing import Any

import pandas as pd

from paramsys.exact.numbers import is_sympy, show


class SweepTable(pd.DataFrame):
    """pandas stores `attrs` as JSON, and has no type for a fraction. So these writers get a copy with text."""

    @property
    def _constructor(self) -> type[SweepTable]:
        return SweepTable

    def to_parquet(self, *arguments: Any, **options: Any) -> Any:
        return self._with_text().to_parquet(*arguments, **options)

    def to_feather(self, *arguments: Any, **options: Any) -> Any:
        return self._with_text().to_feather(*arguments, **options)

    def to_json(self, *arguments: Any, **options: Any) -> Any:
        return self._with_text(keeps_numbers=True).to_json(*arguments, **options)

    def _with_text(self, keeps_numbers: bool = False) -> pd.DataFrame:
        frame = pd.DataFrame(self, copy=True)
        for position, (name, column) in enumerate(self.items()):
            is_exact = column.dtype == object and name in ("low", "high", "weierstrass")
            if is_exact and not (keeps_numbers and all(map(_suits_json, column))):
                frame.isetitem(position, column.map(_text, na_action="ignore"))
        frame.attrs = json.loads(json.dumps(self.attrs, default=_text))
        return frame


def _suits_json(value: Any) -> bool:
    return isinstance(value, float) or (isinstance(value, int) and abs(value) < 2**63)


def _text(value: Any) -> str:
    return show(value) if isinstance(value, int | Fraction) or is_sympy(value) else str(value)
