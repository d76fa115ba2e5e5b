"""Plays one road in real time, for whichever screens are watching it."""

import asyncio
import contextvars
import logging
import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, ClassVar

from tldash._cores import cores
from tldash.dashboard._background import Forecast, FrequencySweep
from tldash.dashboard._deck import Deck
from tldash.dashboard._loop import nearest_loop
from tldash.dashboard._outlet import Outlet
from tldash.dashboard._player import Player
from tldash.dashboard._settings import CURVES, DEFAULTS, Settings, Values
from tldash.dashboard._wire import pack

if TYPE_CHECKING:
    import xarray as xr

_log = logging.getLogger("tldash")

FRAME_SECONDS = 1 / 30
_LONGEST_FRAME_SECONDS = 0.2
# A longer gap between frames is no slowness: nobody was watching, so no time is owed.
_BREAK_SECONDS = 1.0
# Less work than this is done on the event loop: handing the GIL to and fro would cost more.
_LIGHT_WORK_SECONDS = 0.002
_PATIENCE_SECONDS = 0.25
_STALLED_SECONDS = 5.0
_STARTING = "Starting the simulator. The first start compiles it, which takes a few seconds…"
_STALLED = f"The simulator has been busy with one frame for over {_STALLED_SECONDS:g} seconds."

# Heavy roads take turns here, so they slow one another and nobody else.
_heavy_lane = ThreadPoolExecutor(max(1, cores() - 1), thread_name_prefix="tldash-heavy")


def warm_up() -> None:
    """Compile, or load, the kernels that the first viewer will need."""
    try:
        Player(DEFAULTS).play(FRAME_SECONDS)
    except Exception:
        _log.exception("The simulator cannot start")


class Animation:
    """Its methods may be called from any thread. It has a task only while there is work to do."""

    _running: ClassVar[set[asyncio.Task[None]]] = set()

    def __init__(self, settings: Settings) -> None:
        self.sweep = FrequencySweep(self._changed)
        self._forecast = Forecast(self._changed)
        self._settings = settings
        self._outlets: tuple[Outlet, ...] = ()
        self._deck = Deck(settings)
        self._loop: asyncio.AbstractEventLoop | None = None
        self._task: asyncio.Task[None] | None = None
        self._revision = 0
        self._pace, self._played_at = 1.0, -math.inf
        self._error = self._notice = ""
        self._followed: Values | None = None
        settings.param.watch(self._settings_changed, list(DEFAULTS))

    def attach(self, outlet: Outlet) -> None:
        """Call it on the host's event loop, if there is one: frames are then sent from there."""
        self._outlets = (*self._outlets, outlet)
        self._soon(self._greet, outlet)
        self._wake()

    def detach(self, outlet: Outlet) -> None:
        self._outlets = tuple(other for other in self._outlets if other is not outlet)
        if not self._outlets:
            self.close()

    def close(self) -> None:
        self._outlets = ()
        self.sweep.cancel()

    def hear(self, outlet: Outlet, word: str, argument: Any) -> None:
        """A screen has drawn a message or has failed, or its viewer has ticked a curve."""
        if word == "drawn" and str(argument).isdecimal():
            outlet.acknowledge(int(argument))
            self._wake()
        elif word in ("show", "hide") and argument in CURVES:
            self._settings.update(**{f"show_{argument}": word == "show"})
        elif word == "failed":
            _log.error("A page could not draw: %.300r", argument)
        else:
            _log.warning("A page sent something unknown: %.100r", (word, argument))

    def reset(self) -> None:
        self._deck.ask_for_reset()
        self._settings_changed()

    def step(self) -> None:
        self._settings.playing = False
        self._deck.ask_for_step()
        self._changed()

    def dataset(self) -> "xr.Dataset":
        data = self._deck.dataset()
        self._wake()  # that may have taken a step
        return data

    def _settings_changed(self, *_: object) -> None:
        self._error = ""
        self._changed()

    def _changed(self) -> None:
        self._revision += 1
        self._wake()

    def _wake(self) -> None:
        self._soon(self._start)

    def _soon(self, callback: Callable[..., None], *arguments: Any) -> None:
        if not self._outlets:  # nobody is watching, and `attach` will wake it
            return
        # A kernel may handle widgets on a loop of their own, which ends when the page does.
        if self._loop is None or not self._loop.is_running():
            self._running.discard(self._task)
            self._loop, self._task = nearest_loop(), None
        try:
            # An empty context, so that the task keeps no cell or session alive.
            self._loop.call_soon_threadsafe(callback, *arguments, context=contextvars.Context())
        except RuntimeError:
            if not self._loop.is_closed():
                raise
            self._soon(callback, *arguments)

    def _greet(self, outlet: Outlet) -> None:
        if outlet in self._outlets and (pause := outlet.greet()):
            asyncio.get_running_loop().call_later(pause, self._greet, outlet)

    def _start(self) -> None:
        if self._has_work() and (self._task is None or self._task.done()):
            self._task = asyncio.ensure_future(self._run())
            self._running.add(self._task)
            self._task.add_done_callback(self._running.discard)

    async def _run(self) -> None:
        while self._has_work():
            start = time.monotonic()
            try:
                if not self._error:
                    await self._advance(start)
                self._broadcast()
            except Exception as error:
                _log.exception("The simulation stopped")
                cause = f"{type(error).__name__}: {error}"
                self._error = f"The simulation stopped ({cause}). Press Reset to start again."
                self._deck.player = None
                self._broadcast()
            await asyncio.sleep(max(0, start + FRAME_SECONDS - time.monotonic()))

    def _has_work(self) -> bool:
        moving = self._deck.is_moving and not self._error
        return any(
            o.has_room and (o.lacks(self._version(o)) or (moving and o.is_live))
            for o in self._outlets
        )

    async def _advance(self, now: float) -> None:
        player, values = self._deck.player, self._settings._values
        if player is None or self._deck.needs_restart:
            await self._restart()
        elif any(outlet.is_live and outlet.has_room for outlet in self._outlets):
            waited, self._played_at = now - self._played_at, now
            if waited > _BREAK_SECONDS:
                waited = FRAME_SECONDS
            elapsed, before = min(waited, _LONGEST_FRAME_SECONDS), player.time
            if player.work(values, FRAME_SECONDS) < _LIGHT_WORK_SECONDS:
                self._deck.play(elapsed)
            else:
                threads = cores() if len(self._running) == 1 else 1
                frame = _heavy_lane.submit(self._deck.play, elapsed, threads)
                await self._wait_for(asyncio.wrap_future(frame), _STALLED_SECONDS, _STALLED)
            if not values["playing"]:
                self._played_at = -math.inf
            elif waited > 0:
                achieved = min(1, (player.time - before) / (waited * values["speed"]))
                self._pace += min(1, 3 * waited) * (achieved - self._pace)

    async def _restart(self) -> None:
        starting = asyncio.get_running_loop().run_in_executor(None, self._deck.play, 0)
        await self._wait_for(starting, _PATIENCE_SECONDS, _STARTING)
        self._pace, self._played_at = 1.0, -math.inf

    async def _wait_for(self, work: asyncio.Future[None], patience: float, notice: str) -> None:
        """Show `notice` for as long as the work outlasts our patience."""
        try:
            while (await asyncio.wait([work], timeout=patience))[1]:
                if notice == _STALLED and not self._notice:
                    _log.warning(notice)
                self._notice = notice
                self._broadcast()
        finally:
            self._notice = ""
        await work

    def _version(self, outlet: Outlet) -> tuple[Any, ...]:
        player = self._deck.player
        frame = player.frame if player and outlet.is_live else None
        picture = frame and (frame.run, frame.time, frame.values)
        return self._revision, self._error, self._notice, picture

    def _broadcast(self) -> None:
        values = self._settings._values
        if self._deck.player and values is not self._followed:
            self._followed = values
            self._forecast.follow(self._settings.road)
        for outlet in self._outlets:
            version = self._version(outlet)
            if outlet.has_room and outlet.lacks(version):
                message = self._message(outlet)
                try:
                    outlet.send(message, version)
                except Exception:  # it cannot be told, but its page notices the silence
                    _log.exception("A page cannot be reached, so its animation has stopped")
                    self.detach(outlet)

    def _message(self, outlet: Outlet) -> dict[str, Any]:
        values, player = self._settings._values, self._deck.player
        message = {
            "playing": values["playing"] and outlet.is_live and not (self._error or self._notice),
            "shown": [name for name in CURVES if values[f"show_{name}"]],
            "prediction": self._forecast.state,
            "notice": self._error or self._notice,
        }
        if player and outlet.is_live:
            message["frame"] = pack(player.frame, values)
            message["pace"] = round(self._pace, 2) if values["playing"] else 1
        if "sweep" in outlet.parts:
            message["sweep"] = self.sweep.state
        return message
