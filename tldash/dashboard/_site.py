"""The dashboard as a web page: one for each viewer, with its settings in the address bar."""

import panel as pn

from tldash.dashboard._board import Dashboard
from tldash.dashboard._link import from_query, to_query
from tldash.dashboard._markup import markup, styled
from tldash.dashboard._plots import static_text
from tldash.dashboard._settings import DEFAULTS, escaped

TITLE = "tldash: a jam behind a traffic light"


def page() -> pn.Column:
    arguments = pn.state.session_args.items()
    query = {name: values[-1].decode(errors="replace") for name, values in arguments}
    values, scene, problems = from_query(query)
    board = Dashboard(scene=scene, **values)
    parts = [board, _address_bar(board)]
    if problems:
        words = escaped(f"Part of this link was ignored: {'; '.join(problems)}.")
        parts.insert(0, markup(f'<div role="alert">{words}</div>', "link-notice"))
    return styled(pn.Column, *parts, role="stack page", sizing_mode="stretch_width")


def _address_bar(board: Dashboard) -> pn.widgets.TextInput:
    """`pn.state.location` would add a step to the browser's history for each move of a slider."""
    carrier = pn.widgets.TextInput(visible=False)
    carrier.jscallback(value=static_text("address.js"))

    def show(*_: object) -> None:
        carrier.value = "?" + to_query(board._values, board._scene)

    board.param.watch(show, [*DEFAULTS, "_scene"])
    return carrier
