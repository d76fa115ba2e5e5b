"""Plays one road in real time, for whichever viewers are watching it."""

import asyncio
import contextvars
import functools
import logging
import math
import time
from collections.abc import Callable
from typing import Any, ClassVar

from tldash._cores import Workers, cores
from tldash.playback import _kernels
from tldash.playback._frame import pack
from tldash.playback._loop import call_on, current_loop, spare_loop
from tldash.playback._measurements import LongRun
from tldash.playback._simulation import Simulation
from tldash.playback._viewer import Message, Viewer
from tldash.playback.settings._settings import DEFAULTS, Settings

_log = logging.getLogger("tldash")

FRAME_SECONDS = 1 / 30
_LONGEST_FRAME_SECONDS = 0.2
# A longer gap between frames is no slowness: nobody was watching, so no time is owed.
_BREAK_SECONDS = 1.0
# Less work than this is done on the event loop: handing the GIL to and fro would cost more.
_LIGHT_WORK_SECONDS = 0.002
# The histories that all viewers of a server share, in the blocks that the engine runs.
_BLOCK, _SHARED_BLOCKS = 256, 56
_STARTING = 0.25, "Starting the simulator. The first start compiles it for this kind of road…"
_STALLED = 5.0, "The simulator has been busy with one frame for over 5 seconds."

# Heavy roads take turns here, so they slow one another and nobody else.
_heavy_lane = functools.cache(lambda: Workers(max(1, cores() - 1), "tldash-heavy"))


def warm_up() -> None:
    """Compile, or load, the kernels that the first viewer will need."""
    try:
        _kernels.prepare(DEFAULTS)
    except Exception:
        _log.exception("The simulator cannot start")


class Animation:
    """Its methods may be called from any thread. It has a task only while there is work to do."""

    running: ClassVar[set[asyncio.Task[None]]] = set()

    def __init__(self, settings: Settings, state: Callable[[], Message]) -> None:
        """`state` gives what viewers are told after each call of `changed`."""
        self.simulation = Simulation(settings)
        self.long_run = LongRun(self.changed, self._is_watched)
        self.viewers: dict[str, Viewer] = {}  # replaced whole, so any thread may read it
        self.error = self._notice = ""
        self.gives_way = False  # whether it drops histories on a crowded server
        self._settings, self._state = settings, state
        self._loop: asyncio.AbstractEventLoop | None = None
        self._task: asyncio.Task[None] | None = None
        self._news = asyncio.Event()
        self._revision = 0
        self._pace, self._played_at = 1.0, -math.inf

    def changed(self) -> None:
        self._revision += 1
        self.wake(at_once=True)

    def wake(self, at_once: bool = False) -> None:
        if not self.viewers:
            return
        # A kernel may handle widgets on a loop of their own, which ends when the page does.
        if self._loop is None or not self._loop.is_running():
            self.running.discard(self._task)
            self._loop, self._task = current_loop() or spare_loop(), None
        call_on(self._loop, self._start, at_once)

    def _start(self, at_once: bool) -> None:
        if self._task and not self._task.done():
            if at_once:
                self._news.set()
        elif self._has_work():
            self._news = asyncio.Event()
            self._task = asyncio.create_task(self._run(), context=contextvars.Context())
            self.running.add(self._task)
            self._task.add_done_callback(self.running.discard)

    async def _run(self) -> None:
        while self._has_work():
            start = time.monotonic()
            self._news.clear()
            try:
                if not self.error:
                    await self._advance(start)
                if self._is_watched() and (player := self.simulation.player):
                    self.long_run.follow(player.frame.road)
                self._broadcast()
            except Exception as error:
                _log.exception("The simulation stopped")
                cause = f"{type(error).__name__}: {error}"
                self.error = f"The simulation stopped ({cause}). Press Reset to start again."
                self.simulation.player = None
                self._broadcast()
            # A slider need not wait for the next tick. Yielding first lets other viewers in.
            await asyncio.sleep(0)
            pause = start + FRAME_SECONDS - time.monotonic()
            timer = asyncio.get_running_loop().call_later(pause, self._news.set)
            await self._news.wait()
            timer.cancel()

    def _is_watched(self) -> bool:
        return any(viewer.is_watching for viewer in self.viewers.values())

    def _has_work(self) -> bool:
        moving = self.simulation.is_moving and not self.error
        ready = (viewer for viewer in self.viewers.values() if viewer.has_room)
        return any(self._has_news_for(v) or (moving and v.wants_frames) for v in ready)

    async def _advance(self, now: float) -> None:
        player, values, play = self.simulation.player, self._settings.snapshot, self.simulation.play
        if not any(viewer.wants_frames and viewer.has_room for viewer in self.viewers.values()):
            return
        if self.gives_way and values["histories"] == DEFAULTS["histories"]:
            self.simulation.most_histories = max(1, _SHARED_BLOCKS // len(self.running)) * _BLOCK
        else:
            self.simulation.most_histories = None
        if player is None or self.simulation.needs_restart or not _kernels.are_ready(values):
            starting = asyncio.get_running_loop().run_in_executor(None, self.simulation.start)
            await self._wait_for(starting, _STARTING)
            self._pace, self._played_at = 1.0, -math.inf
            return
        waited, self._played_at = now - self._played_at, now
        if waited > _BREAK_SECONDS:
            waited = FRAME_SECONDS
        elapsed, before = min(waited, _LONGEST_FRAME_SECONDS), player.time
        if player.work(values, FRAME_SECONDS) < _LIGHT_WORK_SECONDS:
            play(elapsed)
        else:
            threads = cores() if len(self.running) == 1 else 1
            await self._wait_for(
                asyncio.wrap_future(_heavy_lane().submit(play, elapsed, threads)), _STALLED
            )
        if not values["playing"]:
            self._played_at = -math.inf
        elif waited > 0:
            achieved = min(1, (player.time - before) / (waited * values["speed"]))
            self._pace += min(1, 3 * waited) * (achieved - self._pace)

    async def _wait_for(self, work: asyncio.Future[None], excuse: tuple[float, str]) -> None:
        """Show a notice for as long as the work outlasts the viewer's patience."""
        try:
            while (await asyncio.wait([work], timeout=excuse[0] if not self._notice else 0.25))[1]:
                if excuse is _STALLED and not self._notice:
                    _log.warning(excuse[1])
                self._notice = excuse[1]
                self._broadcast()
        finally:
            self._notice = ""
        await work

    def _versions(self, viewer: Viewer) -> tuple[Any, Any]:
        frame = (player := self.simulation.player) and viewer.wants_frames and player.frame
        picture = frame and (frame.run, frame.time, frame.values, self._revision, viewer.window)
        return (self._revision, self.error, self._notice), picture

    def _has_news_for(self, viewer: Viewer) -> bool:
        state, picture = self._versions(viewer)
        return bool(
            viewer.replies
            or state != viewer.state_sent
            or picture not in (False, None, viewer.frame_sent)
        )

    def _broadcast(self) -> None:
        for viewer in self.viewers.values():
            if viewer.has_room and self._has_news_for(viewer):
                (state, picture), message = self._versions(viewer), {}
                if state != viewer.state_sent:
                    message = self._state() | {"notice": self.error or self._notice}
                    message["longRun"] = self.long_run.state
                    message["isStarting"] = self._notice == _STARTING[1]
                if picture and (player := self.simulation.player):
                    message["frame"] = pack(player.frame, self._settings.snapshot, viewer.window)
                    message["pace"] = round(self._pace, 2)
                viewer.state_sent, viewer.frame_sent = state, picture
                viewer.post(message)
