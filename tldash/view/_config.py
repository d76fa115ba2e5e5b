"""Everything that the view needs to know before its first message. See `Config` in the contract."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import param
from bokeh.palettes import Inferno256

from tldash.playback._thinning import MAX_POINTS
from tldash.playback.settings import _settings
from tldash.playback.settings._scenes import INTRODUCTION, SCENES, Scene
from tldash.playback.settings._street import FREQUENCIES
from tldash.view._palette import CURVE_COLOURS, IN_THE_DARK
from tldash.view._plots import DASHES, figures_of
from tldash.view._scripts import package_text

BOARD = (
    "scenes",
    "caption",
    "controls",
    *_settings.LIVE_PARTS,
    "phase_diagram",
    "sweep",
    "about",
    "downloads",
)
_KINDS: dict[type, str] = {param.Boolean: "flag", param.Selector: "choice", param.Integer: "whole"}
_KINDS[param.Parameter] = "list"
_STYLE_SHEETS = ("board", "plots", "street", "phone", "forced")
_COMPANIONS = {"flux_meter": ["flux_meter", "flow_density"]}


def view_config(parts: Sequence[str], **more: Any) -> dict[str, Any]:
    styles = (package_text(f"view/styles/{name}.css") for name in _STYLE_SHEETS)
    parts = [each for part in parts for each in _COMPANIONS.get(part, [part])]
    return {
        "parts": parts,
        "figures": {name: item for part in parts for name, item in figures_of(part).items()},
        "css": "".join(styles),
        "palette": Inferno256[:10:-1],
        "inTheDark": IN_THE_DARK,
        "curves": [
            {"name": name, "colour": colour, "dashes": DASHES.get(name, "solid")}
            for name, colour in CURVE_COLOURS.items()
        ],
        "fields": {name: _field(name, entry) for name, entry in _settings.PARAMETERS.items()},
        "scenes": {name: _scene(scene) for name, scene in SCENES.items()},
        "defaults": dict(_settings.DEFAULTS),
        "rules": {
            "restarting": _settings.RESTARTING,
            "points": MAX_POINTS,
            "frequencies": FREQUENCIES,
        },
        "introduction": INTRODUCTION,
        "about": _about() if "about" in parts else "",
        **more,
    }


def _scene(scene: Scene) -> dict[str, Any]:
    changes = {name: scene.values[name] for name in scene.changes}
    words = {"title": scene.title, "watch": scene.watch}
    return words | {"isStreet": scene.is_street, "changes": changes, "invites": scene.invites}


def _field(name: str, entry: Any) -> dict[str, Any]:
    kind = _KINDS.get(type(entry), "number")
    field = {"kind": kind, "label": entry.label, "help": _settings.help_line(name)}
    if kind == "number":
        field |= {"range": _settings.slider_range(name), "log": name in _settings.LOGARITHMIC}
    return field | {
        key: getattr(entry, key) for key in ("bounds", "objects") if hasattr(entry, key)
    }


@cache
def _about() -> str:
    """Formulas become MathML, which browsers typeset offline."""
    from latex2mathml.converter import convert

    def formula(match: re.Match[str]) -> str:
        return convert(match[2], display="block" if match[1] == "$$" else "inline")

    return re.sub(r"(\$\$?)([^$]+)\1", formula, package_text("view/about.html"))
