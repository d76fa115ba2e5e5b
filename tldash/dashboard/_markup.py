"""Text on a Panel page, and the style that all its parts share."""

from typing import Any

import panel as pn

from tldash.dashboard._plots import static_text

STYLE = [static_text("board.css")]


def styled(kind: Any, *objects: Any, role: str = "", **options: Any) -> Any:
    """A Panel object that takes its looks from the `role` class in board.css."""
    defaults = {"margin": 0, "stylesheets": STYLE, "css_classes": role.split()}
    return kind(*objects, **defaults | options)


def markup(source: str, role: str = "", **options: Any) -> pn.pane.HTML:
    return styled(pn.pane.HTML, source, role=role, disable_math=True, **options)


def button(label: str, action: Any, role: str = "", **options: Any) -> pn.widgets.Button:
    return styled(pn.widgets.Button, label=label, role=role, on_click=lambda _: action(), **options)
