"""The files that the dashboard offers."""

from tldash.playback._playback import Playback
from tldash.playback.settings._link import to_python
from tldash.playback.settings._settings import BROWSER_HISTORIES
from tldash.view._document import document


def _profiles(playback: Playback) -> str:
    from tldash.measure._csv import to_csv  # xarray is slow to import

    return to_csv(playback.dataset().drop_dims(["past", "sampled_site"]))


def _counts(playback: Playback) -> str:
    from tldash.measure._csv import to_csv

    recent = playback.dataset()[["inflow", "outflow"]]
    return to_csv(recent.reset_coords(drop=True).rename(past="time"))


def _page(playback: Playback) -> str:
    values = playback.settings.snapshot
    return document({**values, "histories": min(values["histories"], BROWSER_HISTORIES)})


FILES = {
    "profiles.csv": _profiles,
    "flux.csv": _counts,
    "traffic-light.html": _page,
    "road.py": lambda playback: to_python(playback.settings.snapshot),
}
