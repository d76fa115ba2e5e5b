"""The stream, with stand-ins for browsers."""

import asyncio
import gc
import json
import threading
import weakref
from typing import ClassVar

import tldash as tl
from tldash.dashboard import _outlet
from tldash.dashboard._animation import Animation
from tldash.dashboard._outlet import Outlet
from tldash.dashboard._player import Player


class Browser:
    opened: ClassVar = []

    def __init__(self, board, answers=True):
        self.animation, self.answers, self.messages = board._animation, answers, []
        self.outlet = Outlet(["profile"], self.receive)
        self.animation.attach(self.outlet)
        self.opened.append(weakref.ref(self.animation))

    def receive(self, text):
        self.messages.append(json.loads(text))
        if self.answers:
            self.answer()

    def answer(self):
        self.animation.hear(self.outlet, "drawn", self.messages[-1]["serial"])

    async def until(self, condition):
        async with asyncio.timeout(60):
            while not (self.messages and condition(self.messages[-1])):
                await asyncio.sleep(0.01)

    async def sees_time_pass(self):
        await self.until(lambda message: "frame" in message)
        then = self.messages[-1]["frame"]["time"]
        await self.until(lambda message: message["frame"]["time"] > then)


async def rest():
    async with asyncio.timeout(60):
        await asyncio.sleep(0.1)
        while Animation._running:
            await asyncio.sleep(0.01)


def in_a_loop(test):
    async def run_and_close(monkeypatch):
        try:
            await test(monkeypatch)
        finally:
            while Browser.opened:
                if animation := Browser.opened.pop()():
                    animation.close()
            await rest()

    return lambda monkeypatch: asyncio.run(run_and_close(monkeypatch))


@in_a_loop
async def test_a_silent_browser_gets_a_few_frames_and_then_costs_nothing(monkeypatch):
    browser = Browser(tl.Dashboard())
    await browser.sees_time_pass()
    browser.answers, before = False, len(browser.messages)
    await rest()
    assert len(browser.messages) - before == _outlet._WINDOW
    browser.answers = True
    browser.answer()
    await browser.sees_time_pass()


@in_a_loop
async def test_the_stream_recovers_from_lost_frames(monkeypatch):
    monkeypatch.setattr(_outlet, "_LOST_AFTER_SECONDS", 0)
    browser = Browser(tl.Dashboard())
    await browser.sees_time_pass()
    browser.answers, heard = False, len(browser.messages)
    await rest()
    del browser.messages[heard:]
    browser.answers = True
    browser.answer()
    await browser.sees_time_pass()


@in_a_loop
async def test_an_error_shows_on_its_own_page_and_spares_the_others(monkeypatch):
    def play(player, *arguments, real=Player.play):
        return 1 / 0 if player._values["seed"] == 13 else real(player, *arguments)

    boards = [tl.Dashboard(seed=seed) for seed in (13, 1)]
    unlucky, lucky = map(Browser, boards)
    await unlucky.sees_time_pass()
    monkeypatch.setattr(Player, "play", play)
    await unlucky.until(lambda message: "ZeroDivisionError" in message["notice"])
    await lucky.sees_time_pass()
    assert lucky.messages[-1]["notice"] == ""
    monkeypatch.undo()
    boards[0].reset()
    await unlucky.sees_time_pass()


@in_a_loop
async def test_a_road_that_cannot_keep_up_says_so(monkeypatch):
    browser = Browser(tl.Dashboard(sites=5000, histories=20_000, speed=5000))
    await browser.until(lambda message: message.get("pace", 1) < 0.5)
    assert browser.messages[-1]["frame"]["histories"] == 20_000


@in_a_loop
async def test_a_closed_dashboard_is_freed(monkeypatch):
    board = tl.Dashboard(nu=1, f=1)
    browser = Browser(board)
    await browser.until(lambda message: message.get("prediction"))
    board.close()
    await rest()
    player = weakref.ref(board._animation._deck.player)
    del board, browser
    gc.collect()
    assert player() is None


def test_it_plays_for_a_host_that_has_no_event_loop():
    moved, board = threading.Event(), tl.Dashboard()

    def receive(text):
        message = json.loads(text)
        if message.get("frame", {}).get("time", 0) > 0:
            moved.set()
        board._animation.hear(outlet, "drawn", message["serial"])

    outlet = Outlet(["profile"], receive)
    board._animation.attach(outlet)
    assert moved.wait(60)
    board.close()


@in_a_loop
async def test_a_broken_channel_is_logged_and_spares_the_other_views(monkeypatch):
    logged, board = [], tl.Dashboard()
    monkeypatch.setattr("tldash.dashboard._animation._log.exception", logged.append)
    broken, sound = Browser(board), Browser(board)
    await broken.sees_time_pass()
    broken.messages = None
    await sound.until(lambda _: logged)
    await sound.sees_time_pass()
    assert logged == ["A page cannot be reached, so its animation has stopped"]
