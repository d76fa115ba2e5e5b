"""If one of these fails, Panel has changed a private name: mend `_panel_internals.py`."""

import inspect
import json
import time
from concurrent.futures import ThreadPoolExecutor

import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import Div

from tldash.dashboard._panel_internals import PerView, _set


@pytest.mark.parametrize(
    ("name", "parameters"),
    [("_get_model", ["doc", "root", "parent", "comm"]), ("_cleanup", ["root"])],
)
def test_the_hooks_keep_their_signatures(name, parameters):
    hook = getattr(pn.viewable.Viewable, name, None)
    assert hook, f"Panel's Viewable no longer has {name}"
    assert list(inspect.signature(hook).parameters)[1:] == parameters


def test_panel_opens_and_closes_each_view():
    events = []

    def opener(set_property, on_the_loop):
        events.append("open")
        return Div(), lambda: events.append("close")

    layout = pn.Column(PerView(opener))
    layout.get_root(Document())
    layout.get_root(Document())
    layout.clear()
    assert events == ["open", "open", "close", "close"], "Panel no longer calls the hooks"


def test_notebook_messages_from_two_threads_do_not_mix():
    class SlowComm:
        _comm = True

        def send(self, part):
            parts.append(json.loads(part))
            time.sleep(0.001)

    parts = []
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda text: _set(Document(), SlowComm(), Div(), "text", text), "abcdef"))
    sent = sorted(content["events"][0]["new"] for content in parts[2::3])
    assert sent == list("abcdef"), "Panel's push no longer goes through panel.io.notebook.send"
