"""A developed picture of a road as SVG, for print, and for pages with no Python or no scripts."""

import html
import logging
from base64 import b64encode
from functools import lru_cache
from typing import Any

import numpy as np

from tldash.playback._frame import Frame, sampled_sites
from tldash.playback._player import Player
from tldash.playback.settings._settings import PARAMETERS, Values
from tldash.playback.settings._street import road_of
from tldash.streets import features
from tldash.view._palette import CURVE_COLOURS, GREY, GRID, INK, PAPER

REVIVAL = "This is a still. To bring it to life, run this cell in Jupyter."

_MOST_CELLS = 2_000_000
_MOST_WORK_SECONDS = 0.4
_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 780, 36, 290
_DASHES = {"monte_carlo": "none", "mean_field": "8 4", "gamma": "2 3"}


def still_picture(values: Values, words: str = "") -> dict[str, str]:
    """The attributes of an image, with `words` along its foot."""
    try:
        frame = _developed(tuple(values.items()))
        alt = f"The density at time {frame.time:.0f}"
        alt += f", for ν = {values['nu']:g}, f = {values['f']:g}" * bool(frame.lights.keys() - {0})
        drawing = _axes(values["sites"], not features(road_of(values)), alt) + _curves(frame)
    except Exception as error:  # the live picture may still work, and will report for itself
        logging.getLogger("tldash").exception("No still picture could be made")
        alt = f"There is no still picture: {error}"
        drawing = _text(10, 150, alt, "start")
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 {360 if words else 335}" '
        f'font-family="sans-serif" font-size="14"><rect width="800" height="360" fill="{PAPER}"/>'
        f"{drawing}{_text(_LEFT, 352, words, 'start')}</svg>"
    )
    source = "data:image/svg+xml;base64," + b64encode(svg.encode()).decode()
    return {"src": source, "alt": f"{alt}. {words}".strip()}


def still_tag(values: Values, words: str = "") -> str:
    image = still_picture(values, words)
    return f'<img src="{image["src"]}" alt="{html.escape(image["alt"])}" width="800">'


@lru_cache(maxsize=4)
def _developed(settings: tuple[tuple[str, Any], ...]) -> Frame:
    """As the light turns green, after what a viewer sees in eight seconds or four cycles."""
    values = dict(settings)
    histories = min(values["histories"], _MOST_CELLS // values["sites"])
    cycles = max(4, round(8 * values["speed"] * values["nu"]))
    fast = {"histories": histories, "accuracy": "draft", "playing": True, "strobe": False}
    return Player({**values, **fast}).play(
        cycles / values["nu"] / values["speed"], 1, _MOST_WORK_SECONDS
    )


def _text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    style = f'text-anchor="{anchor}" fill="{INK}" {more}'
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{html.escape(words)}</text>'


def _axes(sites: int, from_the_exit: bool, title: str) -> str:
    parts = [_text((_LEFT + _RIGHT) / 2, 328, f"position in sites. {title}")]
    parts += [_text(-163, 16, "density ρ", more='transform="rotate(-90)"')]
    for share in np.linspace(0, 1, 6):
        x, y = _LEFT + share * (_RIGHT - _LEFT), _BOTTOM + share * (_TOP - _BOTTOM)
        parts += [f'<path d="M{_LEFT} {y}H{_RIGHT}M{x} {_TOP}V{_BOTTOM}" stroke="{GRID}"/>']
        parts += [_text(_LEFT - 6, y + 5, f"{share:g}", "end")]
        parts += [_text(x, _BOTTOM + 18, f"{round((share - from_the_exit) * sites)}")]
    return (
        "".join(parts)
        + f'<path d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}" fill="none" stroke="{GREY}"/>'
    )


def _curves(frame: Frame) -> str:
    sites, parts = sampled_sites(frame.values["sites"]), []
    curves = {name: curve[sites] for name, curve in frame.curves.items()} | {
        "gamma": frame.gamma(sites)
    }
    x = _LEFT + (sites + 0.5) / frame.values["sites"] * (_RIGHT - _LEFT)
    for index, name in enumerate(name for name in _DASHES if frame.values[f"show_{name}"]):
        if name == "gamma" and len(frame.lights) != 1:
            continue
        y, key = _BOTTOM + curves[name] * (_TOP - _BOTTOM), _LEFT + 150 * index
        line = " ".join(f"{a:.1f} {b:.1f}" for a, b in zip(x, y, strict=True))
        style = f'stroke="{CURVE_COLOURS[name]}" stroke-dasharray="{_DASHES[name]}"'
        parts += [f'<path d="M{key} 16h28M{line}" fill="none" stroke-width="1.8" {style}/>']
        label = PARAMETERS[f"show_{name}"].label + " inside a jam" * (name == "gamma")
        parts += [_text(key + 34, 21, label, "start")]
    return "".join(parts)
