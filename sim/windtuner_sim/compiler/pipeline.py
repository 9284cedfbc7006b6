"""numba's compiler, without the work whose results `build` would throw away.

numba optimises each function and makes machine code of it, and does so again for each caller. Here a function
only becomes LLVM's text, and `build` optimises the whole kernel once.
"""

from types import SimpleNamespace
from typing import Any

from numba.core import codegen, compiler, typed_passes, untyped_passes

_NEVER_CALLED = 1  # stands for the address of a function that has no machine code
# These passes serve arrays, closures, `with` and literals, which only a user's law may have.
_NEEDLESS = (
    untyped_passes.FindLiterallyCalls,
    untyped_passes.InlineClosureLikes,
    untyped_passes.InlineInlinables,
    untyped_passes.LiteralPropagationSubPipelinePass,
    untyped_passes.LiteralUnroll,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.RewriteDynamicRaises,
    untyped_passes.WithLifting,
    typed_passes.InlineOverloads,
    typed_passes.NopythonRewrites,
)


class _Unoptimised(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return _NEVER_CALLED

    @property
    def codegen(self) -> Any:
        """numba asks for it only to give the machine code its Python environment."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class Pipeline(compiler.CompilerBase):
    """The passes that a kernel needs."""

    def define_pipelines(self) -> list[Any]:
        state: Any = self.state
        state.library = _Unoptimised(state.targetctx.codegen(), "kernel")
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        if state.func_id.modname.startswith(("windtuner_sim.", "windtuner_controllers.")):
            passes.passes = [each for each in passes.passes if each[0] not in _NEEDLESS]
            passes.finalize()
        return [passes]
