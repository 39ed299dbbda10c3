"""A digest of all the source that a module depends on, which keys the machine code that numba stores."""

from __future__ import annotations

import hashlib
import re
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parent.parent.parent
_IMPORT = re.compile(rb"^from (paramsys[\w.]*) import (\([^)]*\)|.*)", re.M)


@cache
def source_digest(module: str) -> str:
    """16 hex digits that change with this module, or with any module of the package that it imports at its top."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name] = _file(name).read_bytes()
            for parent, members in _IMPORT.findall(sources[name]):
                children = (f"{parent.decode()}.{member.decode()}" for member in re.findall(rb"\w+", members))
                waiting += [parent.decode(), *(child for child in children if _file(child).is_file())]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


def _file(module: str) -> Path:
    path = _ROOT.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
