"""Writing the embedded page."""

import html
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from string import Template
from typing import Any
from urllib.parse import quote

from tldash import _checks
from tldash._files import PathLike, destination, write_text
from tldash._version import __version__
from tldash.dashboard._frame import MAX_POINTS, STRIP_SITES
from tldash.dashboard._meter import SHORTEST_LAP
from tldash.dashboard._plots import bokeh_script, screen_config, script, static_text
from tldash.dashboard._scenes import starting_values
from tldash.dashboard._settings import (
    DEFAULTS,
    LIVE_PARTS,
    LOGARITHMIC,
    PARAMETERS,
    RESTARTING,
    SLIDERS,
    Values,
    help_line,
    resolved,
    slider_range,
)
from tldash.embedding._options import DEFAULT_PANELS, HISTORIES, MAX_CELLS, SETTINGS, SLIDER_CHOICES

_UNTITLED = "A jam behind a traffic light"
# In pixels, for a column of text about 700 wide.
_HEIGHTS = {"profile": 325, "particles": 52, "flux_meter": 205, "space_time": 210}


@dataclass(frozen=True)
class EmbeddedPage:
    """The file that `embed` wrote, and the HTML that shows it in a page beside it."""

    path: Path
    iframe: str

    def __fspath__(self) -> str:
        return str(self.path)


def embed(
    path: PathLike,
    *,
    title: str = "",
    sliders: Sequence[str] = SLIDERS,
    panels: Sequence[str] = DEFAULT_PANELS,
    scene: str | None = None,
    **settings: Any,
) -> EmbeddedPage:
    """Write one HTML file that runs the road live, with no Python and no network.

    `settings` and `scene` give the starting values, as for `Dashboard`. `sliders` may also
    include "speed", "p", "left_nu" and "left_f", and `panels` "space_time".
    """
    target = destination(path)
    if not isinstance(title, str):
        raise TypeError(_checks.refusal("title", "text", title))
    sliders, panels = (
        _names("sliders", sliders, SLIDER_CHOICES),
        _names("panels", panels, LIVE_PARTS),
    )
    if not panels:
        raise ValueError(f"panels must name at least one of {', '.join(LIVE_PARTS)}")
    for name in settings:
        _checks.choice("a setting of an embedded page", name, SETTINGS)
    values = resolved(DEFAULTS, {"histories": HISTORIES} | starting_values(scene, settings))
    if "histories" in settings and values["sites"] * values["histories"] > MAX_CELLS:
        raise ValueError(
            f"sites × histories must be at most {MAX_CELLS:,} in an embedded page, "
            f"not {values['sites']:,} × {values['histories']:,}"
        )
    _warn_of_idle_parts(settings, values, sliders, panels)
    write_text(target, page_html(values, title, sliders, panels))
    rows = -(-len(sliders) // 4)
    height = 80 + 36 * bool(title) + 96 * rows + sum(_HEIGHTS[panel] for panel in panels)
    iframe = (
        f'<iframe src="{quote(target.name)}" title="{html.escape(title or _UNTITLED)}" '
        f'width="100%" height="{height}" style="border: 0" loading="lazy"></iframe>'
    )
    return EmbeddedPage(target, iframe)


def page_html(
    values: Values,
    title: str = "",
    sliders: tuple[str, ...] = SLIDERS,
    panels: tuple[str, ...] = DEFAULT_PANELS,
) -> str:
    screen = screen_config(panels)
    screen["curves"] = [curve for curve in screen["curves"] if curve["name"] != "burgers"]
    histories = min(values["histories"], MAX_CELLS // values["sites"])
    config = {
        "values": {name: values[name] for name in SETTINGS} | {"histories": histories},
        "sliders": [_slider(name) for name in sliders],
        "restarting": RESTARTING,
        "limits": {"points": MAX_POINTS, "strip": STRIP_SITES, "lap": SHORTEST_LAP},
        "screen": screen,
    }
    modules = (_static(f"{name}.js") for name in ("engine", "player", "controls", "page"))
    return Template(_static("page.html")).substitute(
        version=__version__,
        title=html.escape(title or _UNTITLED),
        heading=f"<h1>{html.escape(title)}</h1>" if title else "",
        config=json.dumps(config).replace("<", "\\u003c"),
        bokeh=bokeh_script(),
        script=script(*modules),
    )


def _warn_of_idle_parts(
    settings: Values, values: Values, sliders: tuple[str, ...], panels: tuple[str, ...]
) -> None:
    for name in {"left_nu", "left_f"} & set(() if values["left_light"] else sliders):
        _checks.warn(f"the slider {name} has no effect, because left_light is off", UserWarning)
    for name in settings:
        if name.startswith("show_") and "profile" not in panels:
            _checks.warn(f"{name} has no effect, because panels has no profile", UserWarning)


def _static(name: str) -> str:
    return static_text(name, "tldash.embedding")


def _names(parameter: str, names: Any, options: tuple[str, ...]) -> tuple[str, ...]:
    listed = [names] if isinstance(names, str) or not isinstance(names, Iterable) else names
    checked = (_checks.choice(f"each of {parameter}", name, options) for name in listed)
    return tuple(dict.fromkeys(checked))


def _slider(name: str) -> dict[str, Any]:
    entry = PARAMETERS[name]
    return {
        "name": name,
        "label": entry.label,
        "help": help_line(name),
        "bounds": entry.bounds,
        "range": slider_range(name),
        "logarithmic": name in LOGARITHMIC,
    }
