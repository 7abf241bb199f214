"""Loops that numpy cannot run fast enough, compiled by numba. They release the GIL, so threads run them side by side.

numba is imported at the first call, because most processes never need it. A kernel allocates nothing, checks no
index, and may call only the parts in its own folder.
"""

import inspect
import threading
import zlib
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

from engine.documents import collector_paused

Record = Any
Records = NDArray[Any]

_Arguments = ParamSpec("_Arguments")
_Made = TypeVar("_Made")
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "_nrt": False,
}  # no checks for division by 0, no counts of references
_new_parts: list[Callable[..., Any]] = []
_loaded: dict[Callable[..., Any], Callable[..., Any]] = {}
_lock = threading.Lock()


def record(**fields: type) -> np.dtype[Any]:
    """The type of an array whose items have named fields."""
    return np.dtype((np.record, list(fields.items())), align=True)


def kernel_part(function: Callable[_Arguments, _Made]) -> Callable[_Arguments, _Made]:
    """Marks a function that kernels call."""
    _new_parts.append(function)
    return function


def kernel(function: Callable[_Arguments, _Made]) -> Callable[_Arguments, _Made]:
    """Compiles a function at its first call, and keeps the machine code on disk if there is a place to write."""

    @wraps(function)
    def call(*arguments: _Arguments.args, **named: _Arguments.kwargs) -> _Made:
        with _lock:
            if function not in _loaded:
                with collector_paused():
                    _loaded[function] = _compiled(function)
                    return _loaded[function](*arguments, **named)
        return _loaded[function](*arguments, **named)

    return call


def _compiled(function: Callable[..., Any]) -> Any:
    import numba.extending

    while _new_parts:
        numba.extending.register_jitable(forceinline=True, **_OPTIONS)(_new_parts.pop())
    # numba notices a change only in the kernel's own file. The name of the kept code must stand for its parts too.
    sources = b"".join(path.read_bytes() for path in sorted(Path(inspect.getfile(function)).parent.glob("*.py")))
    function.__qualname__ += f"_{zlib.crc32(sources):08x}"
    try:
        return numba.njit(function, nogil=True, cache=True, **_OPTIONS)
    except RuntimeError:  # neither the installation nor the user's cache folder can be written
        return numba.njit(function, nogil=True, **_OPTIONS)
