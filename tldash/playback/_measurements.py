"""Measurements that run beside the animation, which never waits for them."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

import numpy as np

from tldash._interrupts import cancelled_by
from tldash.measure._prediction import forecast, measured_once
from tldash.playback.settings._street import FREQUENCIES
from tldash.streets import Light, Ring, Road, Street, drift_of, features
from tldash.theory._slow_light import slow_light_density, slow_light_flux

_log = logging.getLogger("tldash")

# Enough for three digits; the cap keeps a road with almost no drift from taking minutes.
_EFFORT: dict[str, Any] = {"threads": 1, "progress": False, "max_warmup": 20_000}
_SEED = 1
_SETTLING_SECONDS = 0.25
SWEEP_FREQUENCIES = np.geomspace(*FREQUENCIES, num=17).tolist()
NO_DRIFT = "At p = ½ nothing drives the particles, so there are no phases."
_NOT_PLAIN = "Phases are predicted only for a road with nothing between its ends."

# All viewers take turns, one measurement at a time, so that measuring never takes a second core.
_measuring = threading.Lock()


class _Job:
    """Runs one piece of work at a time on a thread. Starting another cancels it."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self.state: dict[str, Any] = {}  # replaced whole, and ready to send
        self._changed = changed
        self._stop = threading.Event()
        self._publishing = threading.Lock()

    def cancel(self) -> None:
        with self._publishing:
            self._stop.set()

    def _start(self, work: Callable[[threading.Event], None], **state: Any) -> None:
        self.cancel()
        stop = self._stop = threading.Event()

        def run() -> None:
            try:
                with cancelled_by(stop):
                    work(stop)
            except CancelledError:
                pass
            except Exception as error:
                _log.exception("A measurement failed")
                self._publish(stop, words=f"The measurement failed: {error}")

        self._publish(stop, **state)
        threading.Thread(target=run, name="tldash-measure", daemon=True).start()

    def _publish(self, stop: threading.Event, **state: Any) -> None:
        with self._publishing:
            if not stop.is_set():
                self.state = state
        self._changed()


class Forecast(_Job):
    """The predicted phase and flux of the present road."""

    _road: Street | None = None

    def follow(self, street: Street) -> None:
        if isinstance(street, Ring) or features(street):
            self.cancel()
            self._road, self.state = None, {"words": _NOT_PLAIN, "is_moot": True}
            return
        road = Road(1, street.left, street.right, street.p)
        if road == self._road:
            return
        self._road = road

        def work(stop: threading.Event) -> None:
            if drift_of(road.p) == 0:
                self._publish(stop, words=NO_DRIFT)
            elif not stop.wait(_SETTLING_SECONDS):  # not while a slider is being dragged
                with _measuring:
                    prediction = forecast(road, _SEED, **_EFFORT)
                self._publish(stop, **vars(prediction))

        self._start(work)


class FrequencySweep(_Job):
    """The effective density and the saturated flux against ν, point by point."""

    def start(self, f: float, p: float) -> None:
        setting = f"f = {f:g} and p = {p:g}"
        limits = {"slow_density": slow_light_density(f), "slow_flux": slow_light_flux(f, p)}
        limits["total"] = len(SWEEP_FREQUENCIES)

        def work(stop: threading.Event) -> None:
            if drift_of(p) == 0:
                self._publish(stop, words=NO_DRIFT)
                return
            points: list[dict[str, Any]] = []
            for nu in SWEEP_FREQUENCIES:
                with _measuring:
                    measured = measured_once(Light(nu, f), p, _SEED, **_EFFORT)
                points = [*points, {"nu": nu, **vars(measured)}]
                running = len(points) < len(SWEEP_FREQUENCIES)
                words = f"{len(points)} of {len(SWEEP_FREQUENCIES)} points at {setting}."
                if unsettled := sum(not point["converged"] for point in points):
                    words += f" {unsettled} had not settled, and are drawn hollow."
                self._publish(stop, points=points, running=running, words=words, **limits)

        self._start(work, running=True, words=f"Measuring at {setting}…")

    def cancel(self) -> None:
        super().cancel()
        if self.state.get("running"):
            self.state = self.state | {"running": False, "words": "Cancelled."}
            self._changed()
