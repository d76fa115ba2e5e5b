"""What stored results say about where they came from."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tldash._errors import BadValue
from tldash._version import __version__
from tldash.streets import Light, Ring, Road, Street
from tldash.streets._text import entries_from_text, entries_to_text

FORMAT_VERSION = 2


def stamp() -> dict[str, Any]:
    return {"tldash_version": __version__, "format_version": FORMAT_VERSION}


def check_format(stored: Any, source: object) -> None:
    version = stored.get("format_version")
    if version is None:
        raise BadValue(f"{source} has no format_version, so tldash did not write it")
    if np.ndim(version) or version not in range(1, FORMAT_VERSION + 1):
        shown = np.asarray(version).tolist()
        raise BadValue(
            f"{source} has format version {shown!r}, and tldash {__version__} reads versions "
            f"up to {FORMAT_VERSION}; upgrade tldash to open it"
        )


def road_attributes(road: Street) -> dict[str, Any]:
    """Flat, as NetCDF needs: a constant end is `left`, a light `left_nu`, `left_f` and so on."""
    attributes: dict[str, Any] = {"sites": road.sites, "p": road.p}
    if isinstance(road, Ring):
        attributes["particles"] = road.particles
    else:
        for side, end in (("left", road.left), ("right", road.right)):
            if isinstance(end, Light):
                attributes |= {f"{side}_{name}": value for name, value in vars(end).items()}
            else:
                attributes[side] = end
    lights = ((bond, *vars(light).values()) for bond, light in road.lights.items())
    along = {"lights": entries_to_text(lights), "rates": entries_to_text(road.rates.items())}
    return attributes | {name: text for name, text in along.items() if text}


def road_from(attributes: Mapping[str, Any]) -> Street:
    def end(side: str) -> Any:
        if side in attributes:
            return attributes[side]
        return Light(*(attributes[f"{side}_{name}"] for name in ("nu", "f", "phase")))

    lights = {k: Light(*rest) for k, *rest in entries_from_text(attributes.get("lights", ""))}
    shared = attributes["p"], lights, dict(entries_from_text(attributes.get("rates", "")))
    if "particles" in attributes:
        return Ring(attributes["sites"], attributes["particles"], *shared)
    return Road(attributes["sites"], end("left"), end("right"), *shared)
