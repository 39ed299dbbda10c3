"""numba's store of machine code, made so that a damaged or full folder costs a compilation and never the answer."""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core import config
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.serialize import dumps


class CheckedCache(FunctionCache):
    """What `njit(cache=True)` uses, with `_CheckedFiles`. `RuntimeError` says that no folder can be written."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def save_overload(self, sig: Any, data: Any) -> None:
        """Where the disk is full, the code serves this process alone."""
        with suppress(OSError):
            super().save_overload(sig, data)


class _CheckedFiles:
    """A kernel's index (.nbi) and its code for each signature (.nbc). numba would run altered code unchecked."""

    def __init__(self, files: Any) -> None:
        self._files = files
        self.flush = files.flush

    def load(self, key: Any) -> Any:
        # Damaged bytes can raise anything, and every fault means the same: compile again.
        with suppress(Exception):
            digest, payload = self._files.load(key)
            if hashlib.sha256(payload).digest() == digest:
                # The index is written first, so after a failed write it can point to the code of another signature.
                stored_key, code = pickle.loads(payload)
                return code if stored_key == key else None
        return None

    def save(self, key: Any, code: Any) -> None:
        payload = dumps((key, code))
        entry = hashlib.sha256(payload).digest(), payload
        try:
            self._files.save(key, entry)
        except Exception:  # the index may be damaged, so it is begun anew
            self._files.flush()
            self._files.save(key, entry)


def without_vectors(compile_signature: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Loops over a few vertices compile and run faster if they are not vectorized. numba has one switch for all."""

    def compile_plainly(signature: Any) -> Any:
        with global_compiler_lock:
            before, config.LOOP_VECTORIZE = config.LOOP_VECTORIZE, 0
            try:
                return compile_signature(signature)
            finally:
                config.LOOP_VECTORIZE = before

    return compile_plainly
