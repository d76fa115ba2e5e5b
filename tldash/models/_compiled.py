"""How kernels are compiled, and how they share the processor's cores."""

import logging
import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import wait
from functools import cache
from itertools import pairwise
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from tldash._checks import Floats
from tldash._cores import Workers, cores
from tldash.models._cache import cache_name, remove_outdated

Bonds = NDArray[np.int64]

# Handing work to another thread costs about a tenth of this.
_WORTH_A_THREAD_SECONDS = 5e-4
# Several, so that a thread on a slower or busier core simply takes fewer.
_PARTS_PER_THREAD = 8

inlined: Callable[[Callable[..., Any]], Any] = numba.njit(forceinline=True, error_model="numpy")


def kernel(function: Callable[..., Any], nogil: bool = True) -> Any:
    """Compile a serial function that releases the GIL.

    Not `parallel=True`: numba's fallback threading layer aborts when two threads call at once.
    """
    function.__qualname__ = cache_name(function)
    try:
        compiled: Any = numba.njit(cache=True, nogil=nogil, error_model="numpy")(function)
    except RuntimeError as error:
        if "cannot cache" not in str(error):
            raise
        _report_no_cache()
        return numba.njit(nogil=nogil, error_model="numpy")(function)
    if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        remove_outdated(compiled.stats.cache_path)
    return compiled


@cache
def _report_no_cache() -> None:
    logging.getLogger("tldash").warning(
        "tldash has nowhere to keep compiled code, so it compiles at every start. "
        "Set NUMBA_CACHE_DIR to a folder that you may write to."
    )


def brief_kernel(function: Callable[..., Any]) -> Any:
    """One that keeps the GIL, because on a busy server getting it back takes longer."""
    return kernel(function, nogil=False)


@inlined
def close_gates(
    open_rates: Floats, rates: Floats, gates: Bonds, green: Floats, is_ring: bool
) -> None:
    """Bring `open_rates` up to date for one piece of a timetable."""
    for gate in range(len(gates)):
        open_rates[gates[gate]] = rates[gates[gate]] * green[gate]
    if is_ring:
        open_rates[0] = open_rates[-1]


def require_compiler() -> None:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        raise OSError(
            "Monte Carlo needs numba's compiler, which NUMBA_DISABLE_JIT has switched off; "
            "unset that variable and start Python again"
        )


def share(work: Callable[[int, int], None], blocks: int, threads: int, seconds: float) -> None:
    """Call `work(first, last)` on ranges that cover `blocks`, a job of about `seconds`."""
    parts = min(blocks, int(seconds / _WORTH_A_THREAD_SECONDS), threads * _PARTS_PER_THREAD)
    if threads == 1 or parts <= 1:
        work(0, blocks)
        return
    waiting = deque(pairwise(blocks * part // parts for part in range(parts + 1)))

    def take_parts() -> None:
        while True:
            try:
                first, last = waiting.popleft()
            except IndexError:
                return
            work(first, last)

    futures = [_pool(os.getpid()).submit(take_parts) for _ in range(min(threads, parts) - 1)]
    try:
        take_parts()
    finally:
        futures = [future for future in futures if not future.cancel()]
        wait(futures)
    for future in futures:
        future.result()


@cache
def _pool(process: int) -> Workers:
    """One for each process, because a forked child inherits the pool but not its threads."""
    return Workers(cores(), "tldash-engine")
