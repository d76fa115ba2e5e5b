"""The panel that explains the model. Formulas become MathML, which browsers typeset offline."""

import re
from functools import cache

import panel as pn
from latex2mathml.converter import convert

from tldash.dashboard._markup import markup
from tldash.dashboard._plots import static_text


def about_view() -> pn.pane.HTML:
    return markup(_typeset(), "prose", sizing_mode="stretch_width")


@cache
def _typeset() -> str:
    def formula(match: re.Match[str]) -> str:
        return convert(match[2], display="block" if match[1] == "$$" else "inline")

    return re.sub(r"(\$\$?)([^$]+)\1", formula, static_text("about.html"))
