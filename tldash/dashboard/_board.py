"""The Panel dashboard."""

from functools import partial
from typing import TYPE_CHECKING, Any

import panel as pn
import param

from tldash import _checks
from tldash.dashboard._animation import Animation
from tldash.dashboard._controls import Controls
from tldash.dashboard._markup import button, markup, styled
from tldash.dashboard._notebook import InNotebook, load_scripts
from tldash.dashboard._scenes import INTRODUCTION, SCENES, starting_values
from tldash.dashboard._screen import Screen
from tldash.dashboard._settings import DEFAULTS, Settings, escaped
from tldash.dashboard._views import ROAD, Views

if TYPE_CHECKING:
    import xarray as xr


class Dashboard(InNotebook, Settings, pn.viewable.Viewer):
    """The live dashboard, for a notebook's last line or any Panel layout.

    Each setting is a keyword and an attribute: `board.nu = 0.01` moves the slider and the road.
    `scene` starts from a teaching scene. `controls`, `profile`, `particles`, `flux_meter`,
    `space_time` and `phase_diagram` are parts that can be shown on their own.
    """

    _scene = param.String(None, allow_None=True, precedence=-1)

    def __init__(self, *, scene: str | None = None, **settings: Any) -> None:
        super().__init__(**starting_values(scene, settings))
        self._scene = scene or ("sawtooth" if self._values == DEFAULTS else None)
        self._animation = Animation(self)
        load_scripts()  # now, for parts that will be shown inside the user's own layout

    def show_scene(self, scene: str) -> None:
        """Start one of the teaching scenes."""
        self.update(**SCENES[_checks.choice("scene", scene, SCENES)].values)
        self._scene = scene
        self.reset()

    def step(self) -> None:
        """Pause, and move on a little: a twentieth of a cycle, or a whole one with `strobe`."""
        self._animation.step()

    def reset(self) -> None:
        """Start the road again from time 0."""
        self._animation.reset()

    def close(self) -> None:
        """Stop every view of this dashboard that is now showing."""
        self._animation.close()

    @property
    def data(self) -> "xr.Dataset":
        """What is on screen: the profiles, the meter's reading and the recent past."""
        return self._animation.dataset()

    @property
    def controls(self) -> pn.viewable.Viewable:
        return Controls(self, self._animation)

    @property
    def profile(self) -> pn.viewable.Viewable:
        return Screen(self._animation, "profile")

    @property
    def particles(self) -> pn.viewable.Viewable:
        return Screen(self._animation, "particles")

    @property
    def flux_meter(self) -> pn.viewable.Viewable:
        return Screen(self._animation, "flux_meter")

    @property
    def space_time(self) -> pn.viewable.Viewable:
        return Screen(self._animation, "space_time")

    @property
    def phase_diagram(self) -> pn.viewable.Viewable:
        return Screen(self._animation, "phase_diagram")

    def __panel__(self) -> pn.viewable.Viewable:
        wide = {"sizing_mode": "stretch_width"}
        caption = markup("", "caption", **wide)
        views = Views(self, self._animation, caption)
        title = markup("<h1>A jam behind a traffic light</h1>", "title")
        main = styled(pn.Column, views.pages, role="main")
        side = styled(pn.Column, self.controls, role="side")
        return styled(
            pn.Column,
            styled(pn.Row, title, views.tabs, role="wrap header", **wide),
            self._scene_picker(views, caption),
            styled(pn.Row, side, main, role="body", **wide),
            role="stack board",
            **wide,
        )

    def _scene_picker(self, views: Views, caption: pn.pane.HTML) -> pn.Row:
        def pick(scene: str) -> None:
            self.show_scene(scene)
            views.open(ROAD)

        buttons = {name: button(s.title, partial(pick, name)) for name, s in SCENES.items()}

        def show(*_: object) -> None:
            caption.object = escaped(SCENES[self._scene].watch if self._scene else INTRODUCTION)
            for name, widget in buttons.items():
                widget.css_classes = ["scene", "chosen"] if name == self._scene else ["scene"]

        self.param.watch(show, "_scene")
        show()
        return styled(pn.Row, *buttons.values(), role="wrap scenes", sizing_mode="stretch_width")
