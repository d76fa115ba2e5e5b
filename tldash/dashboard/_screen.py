"""The plots as a Panel object."""

import json
from collections.abc import Callable
from functools import cache

from bokeh.core.properties import String
from bokeh.model import DataModel, Model
from bokeh.models import Column, CustomJS

from tldash.dashboard._animation import Animation
from tldash.dashboard._outlet import Outlet
from tldash.dashboard._panel_internals import Change, InNotebook, PerView
from tldash.dashboard._plots import screen_config, script, static_text

_PLACEHOLDER = """
:host(:not([data-live]))::before { content: "Waiting for Python to start the simulator…"; }
"""


class Feed(DataModel):
    """One message for each frame goes to the browser, and a few words come back."""

    message = String("")
    drawn = String("")
    toggled = String("")


class Screen(InNotebook, PerView):
    def __init__(self, animation: Animation, *parts: str) -> None:
        super().__init__(self._open, sizing_mode="stretch_width")
        self._animation, self._parts = animation, parts

    def _open(self, apply: Callable[[Change], None]) -> tuple[Model, Callable[[], None]]:
        feed = Feed()
        host = Column(sizing_mode="stretch_width", tags=[feed], stylesheets=[_PLACEHOLDER])
        arguments = {"host": host, "feed": feed, "config": _config(self._parts)}
        feed.js_on_change("message", CustomJS(args=arguments, code=_code()))
        outlet = Outlet(self._parts, lambda text: apply(lambda: setattr(feed, "message", text)))

        def hear(attr: str, old: str, new: str) -> None:
            word, argument, *_ = *new.split(), "", ""
            self._animation.hear(outlet, word, argument)

        feed.on_change("drawn", hear)
        feed.on_change("toggled", hear)
        self._animation.attach(outlet)
        return host, lambda: self._animation.detach(outlet)


@cache
def _config(parts: tuple[str, ...]) -> str:
    # As text, or Bokeh would take the figures for models of this document.
    return json.dumps(screen_config(parts))


@cache
def _code() -> str:
    return script(static_text("follow.js"), static_text("panel.js"))
