"""Settings as the query of a link and back, and as a Python program."""

from collections.abc import Mapping
from urllib.parse import urlencode

from tldash import _checks
from tldash.playback._scenes import SCENES
from tldash.playback._settings import (
    DEFAULTS,
    Values,
    checked,
    from_text,
    resolved,
    road_of,
    to_text,
)

# Added to links by Bokeh, Panel and mail programs.
_FOREIGN = ("bokeh-", "utm_", "fbclid", "gclid")
_MAX_PROBLEMS = 3


def to_query(values: Values, scene: str | None, start: Values = DEFAULTS) -> str:
    """Spells out the scene's values too, so that a link outlives a change to its scene."""
    base = SCENES[scene].values if scene else start
    query = {n: to_text(v) for n, v in values.items() if v != DEFAULTS[n] or v != base[n]}
    return urlencode(({"scene": scene} if scene else {}) | query)


def from_query(
    query: Mapping[str, str], start: Values = DEFAULTS
) -> tuple[Values, str | None, list[str]]:
    """The settings, the scene and what was wrong. A bad value costs only that one setting."""
    scene, changes, problems = None, {}, []
    for name, text in query.items():
        try:
            if name == "scene":
                scene = _checks.choice(name, text.strip(), SCENES)
            elif not name.startswith(_FOREIGN):
                changes[name] = checked(name, from_text(name, text))
        except (TypeError, ValueError) as error:
            problems.append(str(error))
    base = SCENES[scene].values if scene else start
    try:
        values = resolved(base, changes)
    except ValueError as error:
        problems.append(str(error))
        size = {name: base[name] for name in ("sites", "histories", "accuracy")}
        values = resolved(base, changes | size)
    return values, scene, problems[:_MAX_PROBLEMS]


def to_python(values: Values) -> str:
    road = repr(road_of(values)).replace("Light(", "tl.Light(").replace(", phase=0.0", "")
    options = ", ".join(f"{name}={values[name]!r}" for name in ("histories", "seed", "accuracy"))
    return (
        "import tldash as tl\n\n"
        f"road = tl.{road}\n"
        f"particles = tl.MonteCarlo(road, initial={values['lam']}, {options})\n"
        f"mean_field = tl.MeanField(road, initial={values['lam']}, D={values['D']})\n\n"
        "data = tl.record(particles, times=[n * road.right.period for n in range(5)])\n"
        "print(data)\n"
    )
