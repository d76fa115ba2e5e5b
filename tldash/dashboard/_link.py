"""Settings as the query of a link, and back."""

from collections.abc import Mapping
from urllib.parse import urlencode

from tldash import _checks
from tldash.dashboard._scenes import SCENES
from tldash.dashboard._settings import DEFAULTS, Values, checked, from_text, resolved, to_text

# Added to links by Bokeh, Panel and mail programs.
_FOREIGN = ("bokeh-", "utm_", "fbclid", "gclid", "theme")
_MAX_PROBLEMS = 3


def to_query(values: Values, scene: str | None) -> str:
    """Spells out the scene's values too, so that a link outlives a change to its scene."""
    base = SCENES[scene].values if scene else DEFAULTS
    query = {n: to_text(v) for n, v in values.items() if v != DEFAULTS[n] or v != base[n]}
    return urlencode(({"scene": scene} if scene else {}) | query)


def from_query(query: Mapping[str, str]) -> tuple[Values, str | None, list[str]]:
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
    base = SCENES[scene].values if scene else DEFAULTS
    try:
        values = resolved(base, changes)
    except ValueError as error:
        problems.append(str(error))
        size = {name: base[name] for name in ("sites", "histories", "accuracy")}
        values = resolved(base, changes | size)
    return values, scene, problems[:_MAX_PROBLEMS]
