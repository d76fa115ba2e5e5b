"""Writing the embedded page."""

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from tldash import _checks
from tldash._files import PathLike, destination, write_text
from tldash.embedding._options import HISTORIES, SETTINGS, SLIDER_CHOICES
from tldash.playback._scenes import starting_values
from tldash.playback._settings import (
    DEFAULTS,
    LIVE_PARTS,
    SLIDERS,
    Values,
    resolved,
)
from tldash.view._document import DEFAULT_PANELS, MAX_CELLS, UNTITLED, document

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
    write_text(target, document(values, title, sliders, panels))
    rows = -(-len(sliders) // 4)
    height = 80 + 36 * bool(title) + 96 * rows + sum(_HEIGHTS[panel] for panel in panels)
    iframe = (
        f'<iframe src="{quote(target.name)}" title="{html.escape(title or UNTITLED)}" '
        f'width="100%" height="{height}" style="border: 0" loading="lazy"></iframe>'
    )
    return EmbeddedPage(target, iframe)


def _warn_of_idle_parts(
    settings: Values, values: Values, sliders: tuple[str, ...], panels: tuple[str, ...]
) -> None:
    for name in {"left_nu", "left_f"} & set(() if values["left_light"] else sliders):
        _checks.warn(f"the slider {name} has no effect, because left_light is off", UserWarning)
    for name in settings:
        if name.startswith("show_") and "profile" not in panels:
            _checks.warn(f"{name} has no effect, because panels has no profile", UserWarning)


def _names(parameter: str, names: Any, options: tuple[str, ...]) -> tuple[str, ...]:
    listed = [names] if isinstance(names, str) or not isinstance(names, Iterable) else names
    checked = (_checks.choice(f"each of {parameter}", name, options) for name in listed)
    return tuple(dict.fromkeys(checked))
