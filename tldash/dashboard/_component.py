"""The view, or some of its parts, as a Panel object."""

import json
from collections.abc import Sequence
from typing import Any

import param
from panel.custom import JSComponent

from tldash.channels._socket import address_of
from tldash.dashboard._notebook import in_a_notebook, load_scripts, shown_in_a_cell
from tldash.playback._playback import Playback
from tldash.view._config import view_config
from tldash.view._scripts import component


class PanelView(JSComponent):
    config = param.String(doc="As text, or Bokeh would take the figures for its own models.")
    socket = param.String(None, allow_None=True)

    _esm = component("dashboard/panel.js")

    def __init__(self, playback: Playback, parts: Sequence[str], **more: Any) -> None:
        config = json.dumps(view_config(parts, **more))
        super().__init__(
            config=config, socket=address_of(playback), margin=0, sizing_mode="stretch_width"
        )
        self._playback, self._parts = playback, parts
        if in_a_notebook():  # now, for it may be shown inside the user's own layout
            load_scripts()

    def _handle_msg(self, data: Any) -> None:
        self._playback.hear(data, self._send_msg)

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return shown_in_a_cell(self._playback, self._parts)
