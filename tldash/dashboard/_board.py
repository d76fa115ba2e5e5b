"""The Panel dashboard."""

from typing import TYPE_CHECKING, Any, Unpack

import panel as pn

from tldash.dashboard._component import PanelView
from tldash.dashboard._downloads import FILES
from tldash.dashboard._notebook import shown_in_a_cell
from tldash.dashboard._page import as_page
from tldash.playback._playback import Playback
from tldash.playback.settings._scenes import starting_values
from tldash.playback.settings._settings import Settings
from tldash.playback.settings._values import SettingKeywords
from tldash.streets import Street
from tldash.view._parts import BOARD

if TYPE_CHECKING:
    import xarray as xr


class Dashboard(Settings, pn.viewable.Viewer):
    """The live dashboard, for a notebook's last line or any Panel layout.

    Each setting is a keyword and an attribute: `board.nu = 0.01` moves the slider and the road.
    `scene` starts from a teaching scene, and `road` from any `Road` or `Ring`. `controls`,
    `profile`, `particles`, `flux_meter`, `space_time` and `phase_diagram` are parts to show alone.
    """

    def __init__(
        self,
        *,
        scene: str | None = None,
        road: Street | None = None,
        **settings: Unpack[SettingKeywords],
    ) -> None:
        super().__init__(**starting_values(scene, road, settings))
        self._playback = Playback(self, scene)
        self._playback.files = FILES

    def show_scene(self, scene: str) -> None:
        """Start one of the teaching scenes."""
        self._playback.show_scene(scene)

    def step(self) -> None:
        """Pause, and move on a little: a twentieth of a cycle, or a whole one with `strobe`."""
        self._playback.step()

    def reset(self) -> None:
        """Start the road again from time 0, and undo any switching of lights by hand."""
        self._playback.reset()

    def close(self) -> None:
        """Stop every view of this dashboard that is now showing."""
        self._playback.close()

    @property
    def data(self) -> "xr.Dataset":
        """What is on screen: the profiles, the meter's reading and the recent past."""
        return self._playback.dataset()

    @property
    def controls(self) -> pn.viewable.Viewable:
        return PanelView(self._playback, ["controls"])

    @property
    def profile(self) -> pn.viewable.Viewable:
        return PanelView(self._playback, ["profile"])

    @property
    def particles(self) -> pn.viewable.Viewable:
        return PanelView(self._playback, ["particles"])

    @property
    def flux_meter(self) -> pn.viewable.Viewable:
        return PanelView(self._playback, ["flux_meter"])

    @property
    def space_time(self) -> pn.viewable.Viewable:
        return PanelView(self._playback, ["space_time"])

    @property
    def phase_diagram(self) -> pn.viewable.Viewable:
        return PanelView(self._playback, ["phase_diagram"])

    def page(self) -> pn.viewable.Viewable:
        """The dashboard as a whole web page, for `panel serve`. Its link overrides the settings."""
        return as_page(self._playback)

    def _display_(self) -> Any:
        """marimo's hook."""
        from tldash.channels._comm import CommView  # slow to import

        return CommView(self._playback, BOARD)

    def __panel__(self) -> pn.viewable.Viewable:
        return PanelView(self._playback, BOARD)

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return shown_in_a_cell(self._playback, BOARD)
