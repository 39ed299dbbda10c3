"""`--metric random` and `--metrics random:N`, with their options `--seed`, `--max-length` and `--simplex`."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Sequence
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    import pandas as pd

    from paramsys.files.metrics.read import MetricPart

_WORD = "random"
_SEEDS = 2**32
_HIGH = 1000
_PART_ROWS = 1 << 18
"""How many metrics are answered and written at once."""


class RandomLengths(str):
    """The value of `--metric` or `--metrics`, where it asks for a seeded sample."""

    size: int
    seed: int
    high: int
    simplex: bool
    where: Sequence[str]

    def sample(self, source: Any, number: int = 1) -> pd.DataFrame:
        """The metrics on a skeleton or a catalog. Each graph of a file has a seed of its own, made from its number."""
        from paramsys.moduli.samples import sample_metrics

        seed = self.seed + (number - 1) * _SEEDS
        where = list(self.where) or None
        return sample_metrics(source, self.size, high=self.high, where=where, seed=seed, simplex=self.simplex)

    def parts(self, source: Any) -> Generator[MetricPart, None, None]:
        """The sample as the parts of a file. The lengths are its labels too, so that the table of answers has them."""
        from paramsys.export.write import arrow_table
        from paramsys.files.metrics.read import MetricPart

        sample = self.sample(source)
        sample.index += 1
        for start in range(0, self.size, _PART_ROWS):
            frame = sample.iloc[start : start + _PART_ROWS]
            lengths = arrow_table(frame)
            labels = dict(zip(lengths.column_names, lengths.columns, strict=True))
            yield MetricPart(self, frame.index.to_numpy(), labels, frame, frame.iloc[:0], frame.iloc[:0], [])


def seeded(command: Callable[..., None]) -> Callable[..., None]:
    """Add the three options. The command gets them inside its `metric` or `metrics`, as `RandomLengths`."""

    @wraps(command)
    def gathering(seed: int | None, max_length: int | None, simplex: bool, **arguments: Any) -> None:
        sizes = {name: size for name in ("metric", "metrics") if (size := _size(name, arguments.get(name)))}
        if not sizes and (seed, max_length) != (None, None):
            raise click.UsageError(f"--seed and --max-length go with --metric {_WORD}, or with --metrics {_WORD}:N")
        if simplex and not sizes:
            raise click.UsageError(f"--simplex goes with --metric {_WORD}, or with --metrics {_WORD}:N")
        if simplex and max_length:
            raise click.UsageError("--simplex takes large lengths, which stay off the walls; drop --max-length")
        for name, size in sizes.items():
            arguments[name] = lengths = RandomLengths(arguments[name])
            lengths.size, lengths.seed, lengths.high = size, seed or 0, max_length or _HIGH
            lengths.where, lengths.simplex = arguments.get("where", ()), simplex
        command(**arguments)

    uniform = "Random lengths are large, and their ratios are uniform on the simplex, as in the exact laws."
    click.option("--simplex", is_flag=True, help=uniform)(gathering)
    high = f"Random lengths are integers from 1 to N.  [default: {_HIGH}]"
    click.option("--max-length", type=click.IntRange(1, 2**62 - 1), metavar="N", help=high)(gathering)
    same = "The same seed gives the same random lengths.  [default: 0]"
    click.option("--seed", type=click.IntRange(0, _SEEDS - 1), metavar="N", help=same)(gathering)
    return gathering


def _size(option: str, text: str | None) -> int:
    """How many random metrics the option asks for, if any. A file goes before the word."""
    word, _, count = (text or "").partition(":")
    if word != _WORD or (option == "metrics" and os.path.exists(text or "")):
        return 0
    if option == "metric":
        if text != _WORD:
            raise click.UsageError(f"write --metric {_WORD}, with --seed N; or --metrics {_WORD}:N for N metrics")
        return 1
    if not count.isdecimal() or len(count) > 18 or int(count) < 1:
        raise click.UsageError(f"say how many random metrics to take, as in --metrics {_WORD}:1000")
    return int(count)
