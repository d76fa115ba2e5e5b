"""The view as a document of its own, in which the browser plays the road."""

import html
from string import Template
from typing import Any

from tldash._version import __version__
from tldash.playback._frame import MAX_POINTS, STRIP_SITES
from tldash.playback._meter import SHORTEST_LAP
from tldash.playback._settings import RESTARTING, SLIDERS, Values
from tldash.view._config import view_config
from tldash.view._scripts import bokeh_script, importing, package_text, script_safe
from tldash.view._still import still_tag

UNTITLED = "A jam behind a traffic light"
DEFAULT_PANELS = ("profile", "particles", "flux_meter")
# The most sites × histories that a browser plays smoothly.
MAX_CELLS = 2_560_000


def document(
    values: Values,
    title: str = "",
    sliders: tuple[str, ...] = SLIDERS,
    panels: tuple[str, ...] = DEFAULT_PANELS,
    **more: Any,
) -> str:
    view = view_config((*panels, "sliders"), sliders=sliders, fillsDocument=True, **more)
    view["curves"] = [curve for curve in view["curves"] if curve["name"] != "burgers"]
    local = {
        "values": {**values, "histories": min(values["histories"], MAX_CELLS // values["sites"])},
        "restarting": RESTARTING,
        "limits": {"points": MAX_POINTS, "strip": STRIP_SITES, "lap": SHORTEST_LAP},
    }
    return Template(package_text("view/document.html")).substitute(
        version=__version__,
        title=html.escape(title or UNTITLED),
        heading=f"<h1>{html.escape(title)}</h1>" if title else "",
        config=script_safe({"view": view, "local": local}),
        still=still_tag(values),
        bokeh=bokeh_script(),
        script=importing("view/scripts/document.js"),
    )
