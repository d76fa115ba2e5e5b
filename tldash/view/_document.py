"""The view as a document of its own, in which the browser plays the road."""

import html
from string import Template
from typing import Any

from tldash._version import __version__
from tldash.playback.settings._scenes import SCENES
from tldash.playback.settings._settings import BROWSER_CELLS, BROWSER_HISTORIES, SLIDERS, Values
from tldash.view._config import view_config
from tldash.view._scripts import bokeh_script, importing, package_text, script_safe
from tldash.view._still import still_tag

UNTITLED = "A jam behind a traffic light"
DEFAULT_PANELS = ("profile", "particles", "flux_meter")


def document(
    values: Values,
    title: str = "",
    sliders: tuple[str, ...] = SLIDERS,
    panels: tuple[str, ...] = DEFAULT_PANELS,
    scenes: bool = False,
    scene: str | None = None,
    **more: Any,
) -> str:
    parts = (*["scenes"] * scenes, *panels, "sliders")
    view = view_config(parts, sliders=sliders, fillsDocument=True, **more)
    view["curves"] = [curve for curve in view["curves"] if curve["name"] != "burgers"]
    local = {"values": _playable(values), "scene": scene, "rules": view["rules"], "scenes": {}}
    if scenes:
        # A browser cannot show what 300,000 histories do.
        del view["scenes"]["paper"]
        fewer = {"histories": BROWSER_HISTORIES}
        local["scenes"] = {n: _playable({**SCENES[n].values, **fewer}) for n in view["scenes"]}
    return Template(package_text("view/document.html")).substitute(
        version=__version__,
        title=html.escape(title or UNTITLED),
        heading=f"<h1>{html.escape(title)}</h1>" if title else "",
        config=script_safe({"view": view, "local": local}),
        still=still_tag(values),
        bokeh=bokeh_script(),
        script=importing("view/scripts/document.js"),
    )


def _playable(values: Values) -> Values:
    accuracy = "draft" if values["accuracy"] == "draft" else "standard"
    histories = min(values["histories"], BROWSER_CELLS // values["sites"])
    return {**values, "accuracy": accuracy, "histories": histories}
