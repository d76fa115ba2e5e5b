"""What stored results say about where they came from."""

from typing import Any

import numpy as np

from tldash._version import __version__
from tldash.road import Light, Road

FORMAT_VERSION = 1


def stamp() -> dict[str, Any]:
    return {"tldash_version": __version__, "format_version": FORMAT_VERSION}


def check_format(stored: Any, source: object) -> None:
    version = stored.get("format_version")
    if version is None:
        raise ValueError(f"{source} has no format_version, so tldash did not write it")
    if version != FORMAT_VERSION:
        shown = np.asarray(version).tolist()
        raise ValueError(
            f"{source} has format version {shown!r}, and tldash {__version__} reads version "
            f"{FORMAT_VERSION}; upgrade tldash to open it"
        )


def road_attributes(road: Road) -> dict[str, Any]:
    """Flat, as NetCDF needs: a constant end is `left`, a light `left_nu`, `left_f` and so on."""
    attributes: dict[str, Any] = {"sites": road.sites, "p": road.p}
    for side, end in (("left", road.left), ("right", road.right)):
        if isinstance(end, Light):
            attributes |= {f"{side}_{name}": value for name, value in vars(end).items()}
        else:
            attributes[side] = end
    return attributes
