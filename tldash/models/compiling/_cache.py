"""Names under which numba's cache can only hold the code that a kernel's source describes.

numba files a kernel under its qualified name, and looks for changes only in the kernel's own file.
It also writes the index of a name and the code that it points to one after the other, with no lock.
So each name must stand for just one piece of machine code.
"""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding


def cache_name(function: Callable[..., Any]) -> str:
    """It differs between the variants of a kernel, between sources, and between machines."""
    variant = sorted(inspect.getclosurevars(function).nonlocals.items())
    return f"{function.__name__}_{_digest([variant, _machine()])}_{_sources()}"


@cache
def remove_outdated(folder: str) -> None:
    """Delete what was compiled from other sources, or every upgrade would leave a copy behind."""
    for path in Path(folder).glob("*.nb[ic]"):
        if f"_{_sources()}-" not in path.name:
            with suppress(OSError):  # another process was quicker; if not, it only takes up room
                path.unlink()


@cache
def _sources() -> str:
    """A kernel may inline any helper or constant in `models/`."""
    models = Path(__file__).parent.parent
    return _digest([path.read_bytes() for path in sorted(models.rglob("*.py"))])


@cache
def _machine() -> list[str]:
    """The nodes of a cluster may share one cache, and have different processors."""
    config: Any = numba.config
    features = ""
    with suppress(RuntimeError):  # on some systems LLVM cannot tell, and then uses none
        features = binding.get_host_cpu_features().flatten()
    overrides = f"{config.CPU_NAME} {config.CPU_FEATURES} {config.ENABLE_AVX}"
    return [numba.__version__, binding.get_host_cpu_name(), features, overrides]


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:10]
