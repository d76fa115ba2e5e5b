"""Running a measurement over a grid of parameters."""

import itertools
import logging
import math
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import CancelledError, Executor, Future, wait
from queue import Empty, SimpleQueue
from typing import Any, Protocol, cast, runtime_checkable

import xarray as xr

from tldash import _checks
from tldash._cores import cores
from tldash._errors import BadType, BadValue, warn
from tldash._files import PathLike
from tldash._interrupts import cancelled_by
from tldash._workers import Workers
from tldash.measure._progress import progress_bar
from tldash.measure._provenance import stamp
from tldash.measure.sweeps._axes import MAX_POINTS, axis_of, is_list, is_named_list
from tldash.measure.sweeps._checkpoint import Checkpoint, Values
from tldash.measure.sweeps._results import to_dataset
from tldash.measure.sweeps._study import Study, Subject, key_of, takes_no_names

_log = logging.getLogger("tldash")


@runtime_checkable
class DaskClient(Protocol):
    """What a sweep needs of a `distributed.Client`."""

    def get_executor(self, *, pure: bool) -> Executor: ...


def sweep(
    subject: Subject,
    /,
    *,
    executor: Executor | DaskClient | None = None,
    checkpoint: PathLike | None = None,
    seed: int | Iterable[int] | None = 1,
    progress: bool = True,
    **parameters: Any,
) -> xr.Dataset:
    """Measure `subject` at every combination of the `parameters` that are lists.

    - A `Road` gets `steady_state`. Vary `nu`, `f`, `phase`, `left_nu`, `left_f`, `left_phase`,
      `left` (or `rho_L`), `right` (or `rho_R`), `sites`, `p`, or any of its options.
      Also `lights`, `rates` or a `Ring`'s `particles`; `nu` and `f` reach the inner lights too.
      Likewise `rule`, its `footprint`, `v_max` or `slowdown`, and any field of another signal.
      `offset` is the delay from each light to the next, in cycles, and `speed` that of their
      green wave. With `profiles=True` it keeps `density`, `coverage` and their errors too.
    - A `Light` or another signal gets `effective_density`. Vary its fields, `p`, the rule, or any
      of its options.
    - A function is called with the parameters, and with a `seed` if it takes one. It returns a
      number, an array, or a dict, dataclass or dataset of them.

    A list may hold anything, such as lights or models. For a street's parts and for `model`, a
    mapping of names to values is a list with those labels: `rates={"wild": a, "mutant": b}`.

    Each point has a seed of its own, which follows from `seed`; the seeds in a list are used as
    they are.

    `executor` is a `concurrent.futures.Executor` or a Dask client; the default is local threads,
    and all give the same numbers. With a `checkpoint` folder, finished points are kept there and
    never computed again.
    """
    if is_list(seed):
        seeds = cast(Iterable[int], seed)
        parameters["seed"] = [_checks.integer("seed", each, 0, _checks.MAX_SEED) for each in seeds]
        seed = 1
    axes = {
        name: axis_of(name, given)
        for name, given in parameters.items()
        if is_list(given) or (is_named_list(given) and takes_no_names(subject, name))
    }
    if not axes:
        raise BadValue("sweep needs a list of values for some parameter, such as nu=[0.01, 0.1]")
    if (size := math.prod(len(axis.values) for axis in axes.values())) > MAX_POINTS:
        raise BadValue(f"a sweep must have at most {MAX_POINTS:,} points, not {size:,}")
    fixed = {name: value for name, value in parameters.items() if name not in axes}
    study = Study(subject, fixed, _checks.seed(seed))
    labels = {name: axis.labels for name, axis in axes.items()}
    points = _combinations({name: axis.values for name, axis in axes.items()})
    point_labels = _combinations(labels)
    attributes = study.check(points)
    pool = _checked_executor(executor)

    store = None if checkpoint is None else Checkpoint(checkpoint, study.arguments())
    results = _already_done(points, store) if store else {}
    missing = {i: point for i, point in enumerate(points) if i not in results}
    style = {"initial": len(results), "unit": "point", "bar_format": None, "delay": 0}
    with progress_bar(progress, "sweep", len(points), **style) as bar:

        def finish(index: int, result: Values) -> None:
            if store:
                store.put(key_of(points[index]), result)
            results[index] = result
            bar.update()

        _compute(study, missing, point_labels, pool, finish)
    ordered = [results[i] for i in range(len(points))]
    _warn_of_unsettled(point_labels, ordered)
    return to_dataset(labels, ordered).assign_attrs(stamp() | attributes)


def _already_done(points: list[Values], store: Checkpoint) -> dict[int, Values]:
    """The results that the checkpoint has, by the number of their point."""
    stored = {index: store.get(key_of(point)) for index, point in enumerate(points)}
    results = {index: result for index, result in stored.items() if result}
    if results:
        store.warn_of_doubts()
    return results


def _combinations(lists: Mapping[str, list[Any]]) -> list[Values]:
    return [dict(zip(lists, each, strict=True)) for each in itertools.product(*lists.values())]


def _warn_of_unsettled(points: list[Values], results: list[Values]) -> None:
    unsettled = [i for i, result in enumerate(results) if result.get("converged") is False]
    if unsettled:
        reason = results[unsettled[0]].get("reason", "see `converged`")
        warn(
            f"{len(unsettled)} of {len(points)} points have not converged. "
            f"At {points[unsettled[0]]}: {reason}"
        )


def _checked_executor(executor: object) -> Executor | None:
    if isinstance(executor, DaskClient):
        return executor.get_executor(pure=False)
    if executor is None or isinstance(executor, Executor):
        return executor
    accepted = "a concurrent.futures.Executor or a Dask client"
    raise BadType(_checks.refusal("executor", accepted, executor))


def _compute(
    study: Study,
    points: dict[int, Values],
    labels: list[Values],
    executor: Executor | None,
    finish: Callable[[int, Values], None],
) -> None:
    """Call `finish` for each point as it comes in, even if another fails or Ctrl-C is pressed."""
    stop = threading.Event()

    def stoppable(point: Values) -> Values:
        with cancelled_by(stop):
            return study(point)

    pool = executor or Workers(cores(), "tldash-sweep")
    pending: dict[Future[Values], int] = {}
    done: SimpleQueue[Future[Values]] = SimpleQueue()
    try:
        for index, point in points.items():
            future = pool.submit(study if executor else stoppable, point)
            pending[future] = index
            future.add_done_callback(done.put)
        while pending:
            try:
                future = done.get(timeout=0.2)  # on Windows, Ctrl-C cannot end an endless wait
            except Empty:
                continue
            if error := future.exception():
                error.add_note(f"This happened at the sweep's point {labels[pending.pop(future)]}.")
                raise error
            finish(pending[future], future.result())
            del pending[future]
    finally:
        stop.set()
        running = [future for future in pending if not future.cancel()]
        if isinstance(pool, Workers):
            pool.close()
        for future in wait(running, timeout=0.5).done:
            if not (error := future.exception()):
                finish(pending[future], future.result())
            elif not isinstance(error, CancelledError):
                _log.error("The sweep's point %s failed too: %r", labels[pending[future]], error)
