"""The view in a notebook, over a widget's comm. It outlives a reload, and saves as little."""

from collections.abc import Sequence
from typing import Any

import anywidget
import bokeh
import traitlets

from tldash.playback._playback import Playback
from tldash.view._config import view_config
from tldash.view._scripts import bokeh_script, component


class CommView(anywidget.AnyWidget):
    config = traitlets.Dict().tag(sync=True)
    bokeh_version = traitlets.Unicode(bokeh.__version__).tag(sync=True)

    def __init__(self, playback: Playback, parts: Sequence[str]) -> None:
        self._esm = component("channels/comm.js")
        super().__init__(config=view_config(parts))
        self._playback = playback
        self.on_msg(self._hear)

    def _hear(self, _widget: Any, content: Any, _buffers: Any) -> None:
        if "action" in content:
            self._playback.hear(content["action"], self._send_text)
        else:  # sent on request, so that no notebook has to store it
            self.send({"bokeh": bokeh_script()})

    def _send_text(self, text: str) -> None:
        self.send({"message": text})
