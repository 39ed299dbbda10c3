"""Parts of a kernel that LLVM works on once, inside the kernel. The first batch after an install waits for that.

numba optimizes a `jit.step` and makes machine code of it, and does both again in each function that calls it. A
`stage` is only typed and translated. It cannot run as Python, makes no array and raises no error.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from numba.core import cgutils, compiler, types
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])


class _Draft(JITCodeLibrary):
    """Code that is only ever linked into other code. If numba renames these methods, compiling just takes longer."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self.codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def stage(function: Function) -> Function:
    """Mark a part of a kernel, which takes its arguments by position."""

    @cache
    def drafted(argument_types: tuple[Any, ...]) -> Any:
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.no_rewrites = True
        flags.error_model = "numpy"
        target = cpu_target.target_context
        library = _Draft(target.codegen(), function.__qualname__)
        return compiler.compile_extra(
            cpu_target.typing_context, target, function, argument_types, None, flags, {}, library
        )

    def call(_: Any, *arguments: Any) -> Any:
        draft = drafted(tuple(map(types.unliteral, arguments)))

        def code(context: Any, builder: Any, _: Any, packed: Any) -> Any:
            context.add_linking_libs([draft.library])
            callee = context.declare_function(builder.module, draft.fndesc)
            types_and_values = draft.signature.return_type, draft.signature.args, cgutils.unpack_tuple(builder, *packed)
            # Inlined, its loops would share the registers with all the others.
            return context.call_conv.call_function(builder, callee, *types_and_values, attrs=("noinline",))[1]

        return draft.signature.return_type(types.StarArgTuple.from_types(draft.signature.args)), code

    return intrinsic(call)  # type: ignore[no-any-return]
