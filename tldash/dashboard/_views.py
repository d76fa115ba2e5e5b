"""The dashboard's tabs. Each is built when it is first opened."""

from collections.abc import Callable
from functools import partial

import panel as pn

from tldash.dashboard._animation import Animation
from tldash.dashboard._markup import button, styled
from tldash.dashboard._screen import Screen
from tldash.dashboard._settings import LIVE_PARTS, Settings

ROAD = "Road"


class Views:
    """Buttons instead of `pn.Tabs`, because buttons answer to the keyboard."""

    def __init__(self, settings: Settings, animation: Animation, caption: pn.pane.HTML) -> None:
        self._settings, self._animation = settings, animation
        self._builders: dict[str, Callable[[], pn.viewable.Viewable]] = {
            ROAD: lambda: Screen(animation, *LIVE_PARTS),
            "Phase diagram": lambda: Screen(animation, "phase_diagram"),
            "Sweep": lambda: Screen(animation, "sweep"),
            "The model": self._about,
            "Download": self._share,
        }
        self._tabs = {name: button(name, partial(self.open, name)) for name in self._builders}
        self._pages = {name: _stack() for name in self._tabs}
        self._pages[ROAD].append(caption)
        # Made now: Bokeh logs a warning at the first click on a button that came later.
        self._pages["Sweep"].append(self._sweep_buttons())
        self.tabs = styled(pn.Row, *self._tabs.values(), role="wrap tabs")
        self.pages = _stack(*self._pages.values())
        self.open(ROAD)

    def open(self, chosen: str) -> None:
        for name, page in self._pages.items():
            page.visible = name == chosen
            self._tabs[name].css_classes = ["tab", "chosen"] if name == chosen else ["tab"]
        if build := self._builders.pop(chosen, None):
            self._pages[chosen].append(build())

    def _sweep_buttons(self) -> pn.Row:
        settings, sweep = self._settings, self._animation.sweep
        run = button("Run the sweep", lambda: sweep.start(settings.f, settings.p), "primary")
        return styled(pn.Row, run, button("Cancel", sweep.cancel), role="buttons")

    # These two import late, to keep xarray and the typesetter out of the start-up time.

    def _about(self) -> pn.viewable.Viewable:
        from tldash.dashboard._about import about_view

        return about_view()

    def _share(self) -> pn.viewable.Viewable:
        from tldash.dashboard._share import share_view

        return share_view(self._settings, self._animation)


def _stack(*objects: pn.viewable.Viewable) -> pn.Column:
    return styled(pn.Column, *objects, role="stack", sizing_mode="stretch_width")
