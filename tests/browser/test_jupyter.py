import re

import pytest
from playwright.sync_api import expect

from tests.browser.driving import Screen, drag, snap, type_into
from tests.browser.lab import Notebook, jupyterlab

pytestmark = pytest.mark.slow

FRONT_ENDS = {"dashboard": "tl.Dashboard", "widget": "tl.widget"}
# Counts roads whose clocks move. Counting tasks would not do: one ends whenever its page lags.
MOVING = """
import asyncio, gc, pathlib
from tldash.playback._animation import Animation

async def moving():
    decks = [each.simulation for each in gc.get_objects() if type(each) is Animation]
    before = [deck.player and deck.player.time for deck in decks]
    await asyncio.sleep(3)
    return sum(then != (deck.player and deck.player.time) for deck, then in zip(decks, before))

async def report():
    await asyncio.sleep(3)
    pathlib.Path("left").write_text(str(await moving()))

pathlib.Path("left").unlink(missing_ok=True)
task = asyncio.create_task(report())
"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with jupyterlab(tmp_path_factory.mktemp("lab")) as server:
        yield server


@pytest.fixture
def notebook(page, lab, request):
    page.set_viewport_size({"width": 1366, "height": 1100})
    opened = []

    def open_with(*cells):
        opened.append(Notebook(page, lab, re.sub(r"\W", "", request.node.name), *cells))
        return opened[0]

    yield open_with
    trouble = list(page.trouble)
    opened[0].close()
    page.trouble[:] = trouble  # JupyterLab itself complains when a kernel goes


@pytest.mark.parametrize("kind", FRONT_ENDS)
def test_it_animates_and_answers_to_sliders_and_to_python(page, notebook, kind):
    book = notebook(
        f"import tldash as tl\nboard = {FRONT_ENDS[kind]}(sites=300)\nboard",
        "board.nu = 0.01",
        "data = board.data\nprint(data.right_nu, data.right_f, data.sizes['site'], data.time > 0)",
    )
    output = book.run(0)
    screen = Screen(output)
    first = screen.picture()
    screen.play_for(400)
    assert screen.picture() != first
    assert screen.read("frame.nu") == 0.004, "showing a slider must not round its value"
    snap(page, f"jupyter-{kind}")

    book.run(1)
    screen.until("frame.nu === 0.01")
    expect(output.locator("input[type=text]").first).to_have_value("0.01")
    drag(output.locator("input[type=range], .noUi-target").nth(1), -0.1)
    screen.until("frame.f === 0 && frame.reading?.flux === 0")
    type_into(output.locator("input[type=text]").nth(1), "0,25")
    screen.until("frame.f === 0.25 && frame.reading?.flux > 0.07")
    expect(book.run(2)).to_contain_text(re.compile("0.01 0.25 300.*True", re.DOTALL))


@pytest.mark.parametrize("kind", FRONT_ENDS)
def test_rerunning_a_cell_leaves_one_animation_and_closing_leaves_none(page, notebook, kind):
    book = notebook(f"import tldash as tl\n{FRONT_ENDS[kind]}(sites=200)", MOVING)

    def roads_moving():
        path = book.folder / "left"
        while not (path.exists() and path.stat().st_size):
            page.wait_for_timeout(100)
        return path.read_text(encoding="utf-8")

    Screen(book.run(0)).play_for(10)
    for _ in range(19):
        output = book.run(0)
    book.run(1)
    output.scroll_into_view_if_needed()
    Screen(output).play_for(100)
    assert roads_moving() == "1"
    assert page.locator(".screen").count() == 1

    assert page.trouble == []
    book.run(1)
    address = page.url
    page.goto("about:blank")
    assert roads_moving() == "0"
    page.goto(address)
    book.wait_for_kernel()
    page.trouble.clear()  # leaving a page mid-stream makes JupyterLab complain


def test_parts_in_a_layout_of_ones_own_and_two_roads_side_by_side(page, notebook):
    book = notebook(
        "import tldash as tl\nslow, fast = tl.Dashboard(), tl.Dashboard(nu=0.02)",
        "import panel as pn\n"
        "pn.Row(fast.controls, pn.Column(slow.profile, fast.profile, fast.space_time))",
        "import ipywidgets as w\nroad, box = tl.widget(), w.FloatText(0.2)\n"
        "w.link((box, 'value'), (road, 'f'))\nw.VBox([box, road])",
        "slow.flux_meter",
    )
    book.run(0)
    output = book.run(1)
    slow, fast = Screen(output, 0), Screen(output, 1)
    slow.play_for(100)
    fast.play_for(300)
    assert (slow.read("frame.nu"), fast.read("frame.nu")) == (0.004, 0.02)
    output.scroll_into_view_if_needed()
    snap(page, "jupyter-parts")
    output = book.run(2)
    Screen(output).until("frame.f === 0.2")
    type_into(output.locator("input[type=number]"), "0.7")
    Screen(output).until("frame.f === 0.7")
    Screen(book.run(3)).play_for(50)

    page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    page.reload()
    book.wait_for_kernel()
    Screen(page.locator(".jp-CodeCell").nth(2)).play_for(100)  # a widget comes back by itself
    Screen(book.run(3)).play_for(50)
