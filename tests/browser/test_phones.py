"""On an emulated phone, upright and on its side, in the served page and in the static one."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.driving import centre, lamp, snap

pytestmark = pytest.mark.slow
# What is left of an iPhone 13's screen beside Safari's own bars.
UPRIGHT, SIDEWAYS = (390, 664), (750, 342)
SMALL, SMALL_SIDEWAYS = (320, 568), (667, 375)


@pytest.fixture
def size():
    return UPRIGHT


@pytest.fixture
def device(size):
    viewport = {"width": size[0], "height": size[1]}
    return {"viewport": viewport, "is_mobile": True, "has_touch": True, "device_scale_factor": 3}


def tap(page, label):
    page.get_by_role("button", name=label).tap()


def gesture(page, starts, stops):
    touches = page.context.new_cdp_session(page)
    for kind, share in (("Start", 0), ("Move", 0.5), ("Move", 1), ("End", None)):
        points = [] if share is None else np.array(starts) * (1 - share) + np.array(stops) * share
        fingers = [{"x": x, "y": y, "id": i} for i, (x, y) in enumerate(points)]
        touches.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": fingers})


# Whether all of it is on the screen, and nothing lies over its upper or its lower edge.
IS_IN_REACH = """(node) => {
    const { left, right, top, bottom } = node.getBoundingClientRect();
    const at = (y) => node.getRootNode().elementFromPoint((left + right) / 2, y);
    const isUncovered = node.contains(at(top + 2)) && node.contains(at(bottom - 2));
    return left >= 0 && right <= innerWidth && isUncovered;
}"""
TOO_SMALL = """(root) => [...root.querySelectorAll("button, select, input")]
    .map((node) => (node.type === "checkbox" ? node.closest("label") : node))
    .filter((node) => node.checkVisibility())
    .filter((node) => {
        const { width, height } = node.getBoundingClientRect();
        const isTyped = node.matches("select, input[type=text]");
        const type = Number.parseFloat(getComputedStyle(node).fontSize);
        const isCut = node.matches("button") && node.scrollWidth > node.clientWidth;
        return Math.min(width, height) < 43.9 || (isTyped && type < 16) || isCut;
    })
    .map((node) => node.outerHTML)"""


@pytest.mark.parametrize("size", [UPRIGHT, SIDEWAYS, SMALL, SMALL_SIDEWAYS], ids=str)
def test_the_plot_pause_and_the_first_slider_are_in_reach_together(page, visit, host, size):
    screen = visit()
    screen.until("frame.time > 300")
    page.evaluate("scrollTo(0, 0)")
    widths = page.evaluate("[innerWidth, document.documentElement.scrollWidth]")
    assert widths == [size[0], size[0]]
    plot, slider = page.locator(".profile .plot"), page.get_by_role("slider", name="Frequency")
    if size == SMALL:  # there the heading has to be scrolled away first
        plot.evaluate("node => node.scrollIntoView()")
    snap(page, f"phone-{host}-{size[0]}", scale="css")
    for each in (plot, slider, page.get_by_role("button", name="Pause")):
        assert each.evaluate(IS_IN_REACH)
    assert plot.bounding_box()["height"] > 200

    page.touchscreen.tap(*centre(slider, 0.7))
    screen.until("frame.nu > 0.1")
    tap(page, "Pause")
    screen.until("!settings.playing")


@pytest.mark.parametrize("size", [UPRIGHT, SIDEWAYS], ids=str)
def test_every_control_has_room_for_a_finger(page, visit, host, size):
    screen = visit(scene="green-wave", rates="20:0.5", playing=False)
    for label in ("Tools", "Zoom in", "Add slow spot"):
        tap(page, label)
    if host == "served":
        tap(page, "More settings")
    expect(page.get_by_label("Its rate")).to_be_visible()
    assert screen.node.evaluate(TOO_SMALL) == []
    assert page.evaluate("document.documentElement.scrollWidth") == size[0]
    page.locator(".lane").evaluate("node => node.scrollIntoView()")
    snap(page, f"phone-tools-{host}-{size[0]}", scale="css")
    for tab in page.locator(".tab:not(.present)").all():
        tab.tap()
        assert screen.node.evaluate(TOO_SMALL) == []
        assert page.evaluate("document.documentElement.scrollWidth") == size[0], tab.inner_text()


def test_a_touched_reading_keeps_off_the_curves_and_goes_away(page, visit):
    screen = visit(playing=False)
    plot, tip = page.locator(".profile .plot"), page.locator(".profile .tip")
    # It is measured as it appears, since it soon goes.
    tip.evaluate(
        """(node) => new MutationObserver(() => {
            const box = node.getBoundingClientRect().toJSON();
            if (node.textContent) window.tip = [node.textContent, box];
        }).observe(node, { childList: true })"""
    )
    page.touchscreen.tap(*centre(plot, 0.55))
    words, box = page.wait_for_function("window.tip").json_value()
    snap(page, "phone-tip", scale="css")
    assert re.match(r"position −\d+ · Particles: 0\.[45]", words)
    axis = plot.bounding_box()["y"] + screen.read("node.screen.plots[0].view.frame.bbox.bottom")
    assert box["top"] >= axis
    assert 0 <= box["left"] < box["right"] <= UPRIGHT[0]
    expect(tip).to_be_hidden()


def test_fingers_drag_a_lamp_and_pinch_the_plot(page, visit):
    screen = visit(sites=200)
    lane, plot = page.locator(".lane canvas"), page.locator(".profile .plot")
    lane.evaluate("node => node.scrollIntoView({ block: 'center' })")
    gesture(page, [centre(lamp(page, 200))], [centre(lane)])
    screen.until("`${frame.lights.map(({ bond }) => bond)}` === '100'")
    plot.evaluate("node => node.scrollIntoView()")
    gesture(page, [centre(plot, 0.45), centre(plot, 0.55)], [centre(plot, 0.3), centre(plot, 0.7)])
    screen.until("frame.close && frame.close.span[1] - frame.close.span[0] < 60")


NOTE_LARGE_CANVASES = """() => {
    const { get, set } = Object.getOwnPropertyDescriptor(HTMLCanvasElement.prototype, "height");
    window.canvases = [];
    Object.defineProperty(HTMLCanvasElement.prototype, "height", { get, set(height) {
        set.call(this, height);
        if (height > 700) canvases.push(this.width * height);
    } });
}"""


def test_a_movie_needs_only_a_few_canvases_of_its_own_size(page, visit):
    visit()
    tap(page, "Tools")
    page.evaluate(NOTE_LARGE_CANVASES)
    with page.expect_download() as movie:
        tap(page, "Save movie")
        tap(page, re.compile(r"Stop \([1-8]\)"))
    assert movie.value.path().stat().st_size > 10_000
    pixels = page.evaluate("canvases")
    assert 0 < len(pixels) <= 8
    assert max(pixels) <= 1600 * 900


@pytest.mark.parametrize(
    ("sabotage", "words"),
    [
        ("delete window.MediaRecorder", "cannot record movies"),
        (
            "Object.defineProperty(BlobEvent.prototype, 'data', { get: () => new Blob() })",
            "recorded nothing",
        ),
    ],
    ids=["no recorder", "empty"],
)
@pytest.mark.parametrize("host", ["static"])
def test_a_movie_that_fails_says_so_and_saves_nothing(page, visit, sabotage, words):
    visit()
    saved = []
    page.on("download", lambda download: saved.append(download))
    page.evaluate(f"() => {{ {sabotage} }}")
    tap(page, "Tools")
    page.get_by_role("button", name="Save movie").evaluate("node => { node.click(); node.click() }")
    expect(page.get_by_role("alert")).to_contain_text(words)
    expect(page.get_by_role("button", name="Save movie")).to_be_visible()
    assert saved == []
    page.trouble.clear()  # it is reported to the console too
