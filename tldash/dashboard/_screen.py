"""The plots as a Panel object."""

import json
from collections.abc import Callable
from functools import cache

from bokeh.core.properties import String
from bokeh.model import DataModel, Model
from bokeh.models import Column, CustomJS

from tldash.dashboard._animation import Animation
from tldash.dashboard._notebook import InNotebook
from tldash.dashboard._outlet import Outlet
from tldash.dashboard._panel_internals import PerView, Scheduler, Setter
from tldash.dashboard._plots import screen_config, script, static_text
from tldash.dashboard._shortcut import Shortcut

_PLACEHOLDER = """
:host(:not([data-live]))::before {
  content: "Waiting for Python to start the simulator…";
  animation: overdue 0s 8s forwards;
}
@keyframes overdue {
  to { content: "Python does not answer. Its server or kernel has stopped, or is busy."; }
}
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

    def _open(
        self, set_property: Setter, on_the_loop: Scheduler
    ) -> tuple[Model, Callable[[], None]]:
        def hear(text: str) -> None:
            word, _, rest = text.partition(" ")
            self._animation.hear(outlet, word, rest.rsplit(" ", 1)[0])

        def deliver(text: str) -> None:
            if not shortcut.send(text):
                set_property(feed, "message", text)

        def close() -> None:
            shortcut.close()
            self._animation.detach(outlet)

        feed, shortcut, outlet = Feed(), Shortcut(hear), Outlet(self._parts, deliver)
        host = Column(sizing_mode="stretch_width", tags=[feed], stylesheets=[_PLACEHOLDER])
        arguments = {"config": _config(self._parts), "shortcut": shortcut.address}
        callback = CustomJS(args={"host": host, "feed": feed, **arguments}, code=_code())
        feed.js_on_change("message", callback)
        for name in ("drawn", "toggled"):
            feed.on_change(name, lambda attr, old, new: hear(new))
        on_the_loop(lambda: self._animation.attach(outlet))
        return host, close


@cache
def _config(parts: tuple[str, ...]) -> str:
    # As text, or Bokeh would take the figures for models of this document.
    return json.dumps(screen_config(parts))


@cache
def _code() -> str:
    return script(static_text("follow.js"), static_text("panel.js"))
