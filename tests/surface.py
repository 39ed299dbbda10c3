"""Describes the public surface of the paramsys that is imported. Run at a release, it prints that release's record."""

import inspect
import json

import click

import paramsys as ps
from paramsys.cli import main

OPERATORS = {f"__{name}__" for name in "add sub mul rmul neg or len iter contains getitem call eq hash".split()}  # noqa: SIM905


def parameters(function):
    """Each as [name, kind, default], where a parameter that must be given has the default None."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(cls):
    own = {name for base in cls.__mro__ if base.__module__.startswith("paramsys") for name in vars(base)}
    names = [*own, *getattr(cls, "__dataclass_fields__", ())]
    return {
        name: parameters(getattr(cls, name)) if inspect.isfunction(getattr(cls, name, None)) else None
        for name in sorted(names)
        if not name.startswith("_")
    } | dict.fromkeys(sorted(own & OPERATORS))


def results():
    """An object of each class that users are handed but cannot import."""
    catalog = ps.get_catalog("theta")
    system = catalog.query([1, 2, 3])
    generator = system.extremal_generators[0]
    return {
        "estimate": ps.Catalog.estimate("theta"),
        "audit": catalog.verify(),
        "reduced": system.reduced(0),
        "generator": generator,
        "location": system.locate(generator),
        "term": system.tropical_combination(generator.function)[0],
        "piece": generator.function.pieces("e0")[0],
        "optimum": ps.find_metric(catalog, maximize="n_anchor_cells"),
        "jacobian": ps.jacobian("theta", metric="unit"),
        "locus": (locus := ps.brill_noether("theta", 1, 2, metric="unit")),
        "component": locus.components[0],
    }


def columns():
    catalog = ps.get_catalog("theta")
    frames = {
        "to_pandas": catalog.to_pandas(),
        "orbits": catalog.orbits(),
        "query_many": catalog.query_many([[1, 2, 3]], ["rank", "cell_set"]),
        "cells_for": catalog.cells_for([[1, 2, 3]]),
        "anchor_cells": catalog.query([1, 2, 3]).anchor_cells,
        "chambers": ps.chambers(catalog),
        "chambers up to symmetry": ps.chambers(catalog, up_to_symmetry=True),
        "metric_grid": ps.metric_grid("theta", [1, 2]),
        "sample_metrics": ps.sample_metrics("theta", 2),
        "linear_system_many": ps.linear_system_many("theta", [[1, 2, 3]], extra="rank", method="search"),
        "sweep": ps.sweep("theta", ["x", 1, 2], extra=["rank", "gonality", "weierstrass"]),
        "survey": ps.survey(["theta"], "unit", extra=["rank", "gonality", "finite_gonality", "weierstrass"]),
    }
    return {
        call: [f"{name}: {dtype if dtype.kind in 'ib' else 'object'}" for name, dtype in frame.dtypes.items()]
        for call, frame in frames.items()
    }


def flags(command):
    return {
        flag if isinstance(option, click.Option) else f"argument {position}": {
            "takes_value": not getattr(option, "is_flag", False),
            "is_required": option.required,
            "choices": list(getattr(option.type, "choices", ())),
        }
        for position, option in enumerate(command.params)
        for flag in option.opts
    }


def describe():
    values = {name: getattr(ps, name) for name in ps.__all__}
    classes = {name: value for name, value in values.items() if inspect.isclass(value)}
    constructed = ("Skeleton", "MetricGraph", "Point", "RelativePoint", "Divisor", "RationalFunction", "Subgraph")
    return {
        "functions": {
            name: parameters(v) for name, v in values.items() if inspect.isfunction(v) or name in constructed
        },
        "classes": {name: members(cls) for name, cls in classes.items()},
        "bases": {name: [b.__name__ for b in cls.__mro__] for name, cls in classes.items() if name.endswith("Error")},
        "results": {
            name: [member for member in dir(value) if not member.startswith("_")] for name, value in results().items()
        },
        "columns": columns(),
        "commands": {name: flags(command) for name, command in main.commands.items()},
    }


if __name__ == "__main__":
    sections = (
        f' "{section}": {{\n' + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items()) + "\n }"
        for section, entries in describe().items()
    )
    print("{\n" + ",\n".join(sections) + "\n}")
