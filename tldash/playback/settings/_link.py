"""Settings as the query of a link and back, and as a Python program."""

import re
from collections.abc import Mapping
from urllib.parse import urlencode

from tldash import _checks
from tldash._errors import BadValue, Refusal
from tldash.playback.settings._scenes import SCENES
from tldash.playback.settings._settings import (
    DEFAULTS,
    Values,
    checked,
    from_text,
    resolved,
    road_of,
    to_text,
)
from tldash.playback.settings._street import lost_by_shortening

# Added to links by Bokeh, Panel and mail programs.
_FOREIGN = ("bokeh-", "utm_", "fbclid", "gclid")
_MAX_PROBLEMS = 3
_STREET, _SIZE = ("lights", "rates", "switched", "ring"), ("sites", "histories", "accuracy")


def to_query(values: Values, scene: str | None, start: Values = DEFAULTS) -> str:
    """Spells out the scene's values too, so that a link outlives a change to its scene."""
    base = SCENES[scene].values if scene else start
    spelt = {n for n, v in values.items() if v != DEFAULTS[n] or v != base[n]} - {"selected"}
    query = {name: to_text(value) for name, value in values.items() if name in spelt}
    return urlencode(({"scene": scene} if scene else {}) | query, safe=":")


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
                checked(name, from_text(name, text))
                changes[name] = from_text(name, text)
        except Refusal as error:
            problems.append(str(error))
    base = SCENES[scene].values if scene else start
    # What does not fit with the rest is left out, a group at a time.
    for left_out in ((), _STREET, _SIZE, _STREET + _SIZE):
        try:
            kept = {name: value for name, value in changes.items() if name not in left_out}
            values = resolved(base, kept)
            break
        except BadValue as error:
            problems += [str(error)] * (not left_out)
    if lost := lost_by_shortening(base, {**kept, "sites": values["sites"]}):
        problems.append(lost)
    return values, scene, problems[:_MAX_PROBLEMS]


def alert_for(problems: list[str]) -> str:
    return f"Part of this link was ignored: {'; '.join(problems)}." if problems else ""


def to_python(values: Values) -> str:
    brief = repr(road_of(values)).replace(", phase=0.0)", ")")
    road = re.sub(r"\b(?=Light|Road|Ring)", "tl.", brief)
    options = ", ".join(f"{name}={values[name]!r}" for name in ("histories", "seed", "accuracy"))
    start = "road" if values["ring"] else f"road, initial={values['lam']}"
    return (
        "import tldash as tl\n\n"
        f"road = {road}\n"
        f"particles = tl.MonteCarlo({start}, {options})\n"
        f"mean_field = tl.MeanField({start}, D={values['D']})\n\n"
        f"data = tl.record(particles, times=[n / {values['nu']} for n in range(5)])\n"
        "print(data)\n"
    )
