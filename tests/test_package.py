import ast
import inspect
import os
import re
import subprocess
import sys
import zipfile
from collections import Counter, defaultdict
from functools import cache, cached_property
from pathlib import Path

import benchmark_shortcuts
import networkx as nx
import pytest
import surface

import paramsys as ps

ROOT = Path(__file__).parent.parent
LAYERS = [
    "base",
    "runtime",
    "exact",
    "graph",
    "solver",
    "polyhedra",
    "lookup",
    "store",
    "network",
    "torus",
    "divisors",
    "cells",
    "system",
    "catalog",
    "linear_systems",
    "loci",
    "surveys",
    "moduli",
    "export",
    "files",
    "graph_formats",
    "plot",
    "cli",
]
# Functions hand these out, and their constructors are private.
HANDED_OUT = {"Catalog", "LinearSystem", "Cell", "Cone", "Chamber", "WeierstrassLocus", "Jacobian"}
HANDED_OUT |= {"BrillNoetherCatalog", "BrillNoetherLocus"}
OF_NAMED_TUPLES = ("_asdict", "_fields", "_make", "_replace")


@cache
def trees(part):
    return {path: ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / "paramsys" / part).rglob("*.py")}


@cache
def modules():
    names = {path: ".".join(path.relative_to(ROOT).with_suffix("").parts) for path in trees("")}
    return {names[path].removesuffix(".__init__"): tree for path, tree in trees("").items()}


def imports(node, with_types=True):
    """What is imported, inside functions too, but for the modules that a picture loads when it is asked for."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert not node.level, "imports are absolute"
        names = [f"{node.module}.{alias.name}" for alias in node.names]
        yield from (name if name in modules() else node.module for name in names)
    elif isinstance(node, ast.FunctionDef) and node.name in ("plot", "tikz", "_repr_html_"):
        yield from (name for child in node.body for name in imports(child) if not name.startswith("paramsys.plot."))
    elif with_types or not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports(child, with_types)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    imported = {module for tree in trees(layer).values() for module in imports(tree)}
    used = {module.split(".")[1] for module in imported if module.startswith("paramsys.")}
    assert not used & set(LAYERS[LAYERS.index(layer) + 1 :])
    assert ("pyscipopt" in imported) == (layer == "solver")
    assert ("pickle" in imported) == (layer == "runtime")  # for numba's machine code, which no user writes


def circles(by_name):
    """The groups of modules that import one another when they run. Annotations may point either way."""
    arcs = [(name, other) for name, tree in by_name.items() for other in imports(tree, with_types=False)]
    return sorted(sorted(group) for group in nx.strongly_connected_components(nx.DiGraph(arcs)) if len(group) > 1)


def test_no_modules_import_one_another():
    assert circles(modules()) == []


def test_a_circle_that_a_lazy_import_hides_is_found():
    sources = {"p.a": "def f():\n from p.b import g", "p.b": "import p.c", "p.c": "from p.a import f\nimport p.d"}
    sources["p.d"] = "if TYPE_CHECKING:\n import p.a"
    assert circles({name: ast.parse(source) for name, source in sources.items()}) == [["p.a", "p.b", "p.c"]]


def is_own(attribute):
    return isinstance(attribute.value, ast.Name) and attribute.value.id in ("self", "cls")


def definitions(tree):
    """The names of its functions, of its classes' fields, and of what its objects set on themselves."""
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef):
            yield node.name
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store) and is_own(node):
            yield node.attr
        elif isinstance(node, ast.ClassDef):
            fields = (line for line in node.body if isinstance(line, ast.Assign | ast.AnnAssign))
            yield from (name.id for line in fields for name in ast.walk(line) if isinstance(name, ast.Name))


def trespasses(parts):
    owners = defaultdict(set)
    for part, files in parts.items():
        for name in (name for tree in files.values() for name in definitions(tree)):
            owners[name].add(part)
    return [
        f"{path}:{node.lineno} reads {node.attr} of {', '.join(sorted(owners[node.attr]))}"
        for part, files in parts.items()
        for path, tree in files.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and re.match("_[^_]", node.attr) and not is_own(node)
        if owners[node.attr] and part not in owners[node.attr] and node.attr not in OF_NAMED_TUPLES
    ]


def test_no_part_reads_the_private_attributes_of_another():
    assert trespasses({part: trees(part) for part in LAYERS}) == []


def test_a_read_of_a_private_attribute_is_found():
    owner = ast.parse("class A:\n def __init__(self, other): self._x = other._x")
    reader = ast.parse("a._x, a.x, a.__class__, row._asdict()")
    assert trespasses({"one": {"a.py": owner}, "two": {"b.py": reader}}) == ["b.py:1 reads _x of one"]


def members(name):
    """A public function or class by its name, and then the class's methods, operators and properties."""
    yield name, (value := getattr(ps, name))
    for base in getattr(value, "__mro__", ()):
        for key, member in vars(base).items() if base.__module__.startswith("paramsys") else ():
            member = getattr(member, "__func__", member)
            is_public = not key.startswith("_") or key in surface.OPERATORS
            if is_public and (inspect.isfunction(member) or isinstance(member, property | cached_property)):
                yield f"{name}.{key}", member


def parameters(value):
    if inspect.isclass(value) and (value.__name__ in HANDED_OUT or not inspect.isfunction(value.__init__)):
        return []
    return [p for p in inspect.signature(value).parameters.values() if p.name not in ("self", "cls")]


def annotations(value):
    if isinstance(value, property | cached_property):
        value = value.fget if isinstance(value, property) else value.func
    fields = inspect.get_annotations(value)
    return [*(p.annotation for p in parameters(value)), *(fields[key] for key in fields if not key.startswith("_"))]


@pytest.mark.parametrize("name", ps.__all__)
def test_no_public_signature_has_any(name):
    assert [key for key, value in members(name) if re.search(r"\bAny\b", str(annotations(value)))] == []


def gaps(key, value):
    """What the docstring lacks. An operator is described by its class, and a property or an error needs only a line."""
    if key.endswith("__"):
        return
    if not (text := inspect.cleandoc(value.__doc__ or "")):
        yield "a docstring"
    if isinstance(value, property | cached_property):
        return
    sections = dict(re.findall(r"^(\w[\w ]*)\n-{3,}\n(.*?)(?=^\w[\w ]*\n-{3,}$|\Z)", text, re.M | re.S))
    described = re.findall(r"\w+", " ".join(re.findall(r"^[\w*][^:\n]*", sections.get("Parameters", ""), re.M)))
    yield from (f"the parameter {p.name}" for p in parameters(value) if p.name not in described)
    is_procedure = inspect.isclass(value) or inspect.signature(value).return_annotation in (None, "None")
    if not is_procedure and not {"Returns", "Yields"} & set(sections):
        yield "a result"
    if not (inspect.isclass(value) and issubclass(value, Exception)) and ">>> " not in sections.get("Examples", ""):
        yield "an example"


@pytest.mark.parametrize("name", ps.__all__)
def test_every_public_docstring_has_its_parameters_result_and_example(name):
    assert [f"{key} lacks {gap}" for key, value in members(name) for gap in gaps(key, value)] == []


@pytest.mark.slow
def test_the_wheel_runs_the_main_job_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    package = tmp_path / "site" / "paramsys"
    assert (package / "py.typed").exists() and len(list(package.glob("_shipped/*/_catalog.json"))) == 24
    code = "import paramsys as ps; c = ps.get_catalog('K33'); print(c.path, c.query([1] * 9).n_anchor_cells)"
    environment = os.environ | {"PYTHONPATH": str(package.parent)}
    output = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True)
    assert output == f"{package.resolve() / '_shipped' / 'K33'} 370\n"


def test_no_public_name_is_also_a_module():
    assert not set(ps.__all__) & {path.stem for path in (ROOT / "paramsys").iterdir()}


def test_no_two_classes_share_a_name():
    names = [node.name for tree in trees("").values() for node in tree.body if isinstance(node, ast.ClassDef)]
    assert [name for name, count in Counter(names).items() if count > 1] == []


def test_each_shortcut_has_a_workload():
    sources = (path.read_text(encoding="utf-8") for path in trees(""))
    named = {name for source in sources for name in re.findall(r'\btakes\(\s*"([^"]+)"', source)}
    # Processes save no CPU time, and the benchmark measures that.
    assert named - {"processes"} == set(benchmark_shortcuts.cases())
