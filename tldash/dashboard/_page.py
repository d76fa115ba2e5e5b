"""The dashboard as a web page: one for each viewer, with its settings in the address bar."""

import html
import logging

import panel as pn

from tldash.dashboard._component import PanelView
from tldash.dashboard._downloads import FILES
from tldash.playback._playback import Playback
from tldash.playback.settings._link import from_query
from tldash.playback.settings._scenes import is_the_default
from tldash.playback.settings._settings import Settings
from tldash.view._config import BOARD

TITLE = "tldash: a jam behind a traffic light"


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
        playback.animation.gives_way = True
        playback.settings.update(**values)
        alert = f"Part of this link was ignored: {'; '.join(problems)}." if problems else ""
        return PanelView(playback, BOARD, ownsPage=True, alert=alert)
    except Exception as error:  # Panel would serve a bare "500", or an empty page
        logging.getLogger("tldash").exception("The dashboard cannot start")
        words = html.escape(f"The dashboard cannot start ({type(error).__name__}: {error}).")
        return pn.pane.HTML(f'<div role="alert">{words}</div>', disable_math=True)
