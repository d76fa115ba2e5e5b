"""If one of these fails, Panel has changed a private name: mend `_panel_internals.py`."""

import inspect

import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import Div

from tldash.dashboard._panel_internals import PerView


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

    def opener(apply):
        events.append("open")
        return Div(), lambda: events.append("close")

    layout = pn.Column(PerView(opener))
    layout.get_root(Document())
    layout.get_root(Document())
    layout.clear()
    assert events == ["open", "open", "close", "close"], "Panel no longer calls the hooks"
