"""The dashboard as a web page: one for each viewer, with its settings in the address bar."""

import logging

import panel as pn

from tldash.dashboard._board import Dashboard
from tldash.dashboard._link import from_query, to_query
from tldash.dashboard._markup import markup, styled
from tldash.dashboard._plots import static_text
from tldash.dashboard._settings import DEFAULTS, escaped

TITLE = "tldash: a jam behind a traffic light"


def page() -> pn.Column:
    try:
        return _page()
    except Exception as error:  # Panel would serve a bare "500", or an empty page
        logging.getLogger("tldash").exception("The dashboard cannot start")
        return pn.Column(_alert(f"The dashboard cannot start ({type(error).__name__}: {error})."))


def _alert(words: str) -> pn.pane.HTML:
    return markup(f'<div role="alert">{escaped(words)}</div>', "link-notice")


def _page() -> pn.Column:
    arguments = pn.state.session_args.items()
    query = {name: values[-1].decode(errors="replace") for name, values in arguments}
    values, scene, problems = from_query(query)
    board = Dashboard(scene=scene)
    board.update(**values)  # a link may keep settings that are idle for now
    board._scene = scene or ("sawtooth" if values == DEFAULTS else None)
    parts = [board, _address_bar(board)]
    if problems:
        parts.insert(0, _alert(f"Part of this link was ignored: {'; '.join(problems)}."))
    return styled(pn.Column, *parts, role="stack page", sizing_mode="stretch_width")


def _address_bar(board: Dashboard) -> pn.widgets.TextInput:
    """`pn.state.location` would add a step to the browser's history for each move of a slider."""
    carrier = pn.widgets.TextInput(visible=False)
    carrier.jscallback(value=static_text("address.js"))

    def show(*_: object) -> None:
        carrier.value = "?" + to_query(board._values, board._scene)

    board.param.watch(show, [*DEFAULTS, "_scene"])
    return carrier
