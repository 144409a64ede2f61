"""The decorators that compile the package's hot loops."""

from collections.abc import Callable
from typing import Any

import numba

from mapf_auction_ros.kernels.cache import KernelCache


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    dispatcher = _compile(function, nogil=True, _nrt=True)
    dispatcher._cache = KernelCache(function)
    return dispatcher


def inner(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call, and that neither allocates nor returns arrays.

    It counts no references, so passing it named tuples of arrays costs nothing, and it has no
    Python entry point, which is most of the time that a small function takes to compile.
    """
    dispatcher = _compile(
        function, _nrt=False, no_cpython_wrapper=True, forceinline=True, error_model="numpy"
    )

    def refuse(*arguments: Any) -> None:  # Numba would jump to the missing entry point
        raise TypeError(f"{function.__name__} can only be called from a kernel")

    dispatcher._compile_for_args = refuse
    dispatcher.add_overload = lambda code: dispatcher.overloads.update({code.signature.args: code})
    return dispatcher


def inner_auto_inline(function: Callable[..., Any]) -> Any:
    """As `inner`, but the compiler chooses what to inline.

    For calls that nest deeply, as in `maps`: inlining them all takes three times as long to
    compile, for no gain.
    """
    dispatcher = inner(function)
    dispatcher.targetoptions["forceinline"] = False
    return dispatcher


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    options["no_cfunc_wrapper"] = True
    dispatcher: Any = numba.njit(**options)(function)
    # Numba would compile a callee once more for each constant that a caller passes it.
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: resolve(
        tuple(map(numba.types.unliteral, arguments)), keywords
    )
    return dispatcher
