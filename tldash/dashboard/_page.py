"""The dashboard as a web page: one for each viewer, with its settings in the address bar."""

import html
import logging

import panel as pn

from tldash.channels._socket import open_sockets
from tldash.dashboard._component import PanelView
from tldash.dashboard._downloads import FILES
from tldash.playback._link import from_query
from tldash.playback._playback import Playback
from tldash.playback._scenes import SCENES, is_the_default
from tldash.playback._settings import DEFAULTS, Settings, Values
from tldash.view._config import BOARD

TITLE = "tldash: a jam behind a traffic light"
_FEW = 4


def page() -> pn.viewable.Viewable:
    """That of `tldash serve`."""
    playback = Playback(Settings())
    playback.files = FILES
    return as_page(playback)


def as_page(playback: Playback) -> pn.viewable.Viewable:
    try:
        arguments = (pn.state.session_args or {}).items()
        query = {name: values[-1].decode(errors="replace") for name, values in arguments}
        values, scene, problems = from_query(query, playback.start)
        if query:
            playback.scene = scene or ("sawtooth" if is_the_default(values) else None)
        playback.allowance = _allowance
        if "histories" not in query and playback.start["histories"] == DEFAULTS["histories"]:
            values = {**values, **_allowance(scene)}
        playback.settings.update(**values)
        alert = f"Part of this link was ignored: {'; '.join(problems)}." if problems else ""
        return PanelView(playback, BOARD, ownsPage=True, alert=alert)
    except Exception as error:  # Panel would serve a bare "500", or an empty page
        logging.getLogger("tldash").exception("The dashboard cannot start")
        words = html.escape(f"The dashboard cannot start ({type(error).__name__}: {error}).")
        return pn.pane.HTML(f'<div role="alert">{words}</div>', disable_math=True)


def _allowance(scene: str | None) -> Values:
    """The fuller the server, the fewer histories, unless a scene needs its own number."""
    crowd = open_sockets()
    if crowd < _FEW or (scene and "histories" in SCENES[scene].changes):
        return {}
    return {"histories": 1024 if crowd < 3 * _FEW else 256}
