"""A street as flat settings, and back. `scripts/settings.js` does the same in the browser.

The lights at a road's ends have settings of their own. An entry of `lights` on bond 0 or N
overrides them, which is how the exit's light can differ from the sliders for ν and f.
"""

from collections.abc import Mapping
from typing import Any

from tldash._errors import BadValue
from tldash.streets import Light, Ring, Road, Street, all_lights, checked_street

Values = Mapping[str, Any]
Entries = dict[int, tuple[float, ...]]

FREQUENCIES = (0.001, 10)
NOTHING_SELECTED = -1
# The settings that hold one entry for each of some bonds.
LISTS = ("lights", "rates", "switched")
_LEFT, _RIGHT = ("left_nu", "left_f", "left_phase"), ("nu", "f", "phase")


def light_entries(values: Values) -> Entries:
    """(ν, f, phase) of every light, in the order of the bonds, and before the offset."""
    ends = {0: _LEFT} if values["left_light"] else {}
    ends |= {values["sites"]: _RIGHT} if values["right_light"] else {}
    found = {bond: tuple(values[name] for name in names) for bond, names in ends.items()}
    found |= {bond: tuple(rest) for bond, *rest in values["lights"]}
    return {bond: found[bond] for bond in sorted(found) if bond or not values["ring"]}


def lights_of(values: Values) -> dict[int, Light]:
    """By bond, after the offset and any switching by hand."""
    switched = dict(values["switched"])
    lights = {}
    for index, (bond, (nu, f, phase)) in enumerate(light_entries(values).items()):
        lights[bond] = Light(nu, f, (phase - index * values["offset"] + switched.get(bond, 0)) % 1)
    return lights


def road_of(values: Values, lights: Mapping[int, Light] | None = None) -> Street:
    inner, sites = dict(lights_of(values) if lights is None else lights), values["sites"]
    if values["ring"]:
        rates = {bond: rate for bond, rate in values["rates"] if bond}
        return Ring(sites, int(values["lam"] * sites + 0.5), values["p"], inner, rates)
    left, right = inner.pop(0, values["rho_L"]), inner.pop(sites, values["rho_R"])
    return Road(sites, left, right, values["p"], inner, dict(values["rates"]))


def settings_of(street: Street) -> dict[str, Any]:
    lights = {k: (v.nu, v.f, v.phase % 1) for k, v in all_lights(checked_street(street)).items()}
    values: dict[str, Any] = {
        "sites": street.sites,
        "p": street.p,
        "ring": isinstance(street, Ring),
    }
    values |= {"left_light": 0 in lights, "right_light": street.sites in lights, "tied": False}
    if isinstance(street, Ring):
        values["lam"] = street.particles / street.sites
    else:
        ends = {"rho_L": street.left, "rho_R": street.right}
        values |= {name: end for name, end in ends.items() if not isinstance(end, Light)}
    if 0 in lights and _within_reach(lights[0][0]) == lights[0][0]:
        values |= dict(zip(_LEFT, lights.pop(0), strict=True))
    if lights:
        nu, f, phase = lights[max(lights)]
        values |= {"nu": _within_reach(nu), "f": f} | (
            {"phase": phase} if values["right_light"] else {}
        )
    along = {"lights": [(k, *v) for k, v in lights.items()], "rates": list(street.rates.items())}
    return values | along | {"offset": 0, "switched": (), "selected": NOTHING_SELECTED}


def followed_through(old: Values, new: Values, changes: Values) -> dict[str, Any]:
    """What else must change on the street, now that `changes` have made `new` out of `old`."""
    values, sites = dict(new), new["sites"]
    for name in LISTS:
        if sites != old["sites"] and name not in changes:  # all stay where they are in the picture
            moved = {_rescaled(k, old["sites"], sites): rest for k, *rest in old[name]}
            values[name] = tuple((k, *rest) for k, rest in moved.items())
        if values[name] and values[name][-1][0] > sites:
            raise BadValue(f"{name} must be on bonds up to {sites}, not on {values[name][-1][0]}")
    listed: Entries = {k: tuple(rest) for k, *rest in values["lights"]}
    if "lights" not in changes:
        _retune(listed, old, values, changes)
    values["lights"] = _flat(listed)
    lit = light_entries(values)
    values["switched"] = tuple(entry for entry in values["switched"] if entry[0] in lit)
    if values["selected"] not in lit:
        values["selected"] = NOTHING_SELECTED
    elif values["selected"] != old["selected"] and changes.keys().isdisjoint(("nu", "f")):
        listed |= {sites: lit[sites]} if sites in lit else {}
        values |= {"nu": _within_reach(lit[values["selected"]][0]), "f": lit[values["selected"]][1]}
    if values["right_light"] and listed.get(sites) == tuple(values[name] for name in _RIGHT):
        del listed[sites]
    return values | {"lights": _flat(listed)}


def _rescaled(bond: int, old_sites: int, sites: int) -> int:
    """An inner bond stays an inner one while there is any, so that no light takes over an end."""
    nearest = int(bond * sites / old_sites + 0.5)
    return max(1, min(nearest, sites - 1)) if 0 < bond < old_sites else nearest


def lost_by_shortening(old: Values, changes: Values) -> str:
    """In words, what would not keep a bond of its own on a shorter road. Empty if all would."""
    sites = changes.get("sites", old["sites"])
    bonds_of = {"lights": list(light_entries(old)), "rates": [bond for bond, _ in old["rates"]]}
    losses = []
    for name, bonds in bonds_of.items():
        kept = {_rescaled(bond, old["sites"], sites) for bond in bonds}
        if name not in changes and len(kept) < len(bonds):
            losses.append(f"{len(bonds) - len(kept):,} of the {len(bonds):,} {name}")
    return f"{sites:,} sites leave no room for {' and '.join(losses)}" if losses else ""


def differing_lights(values: Values, name: str) -> list[float]:
    """The ν or f of the lights that this setting acts on, unless all have the setting's value."""
    if name not in ("nu", "f"):
        return []
    entries = light_entries(values)
    selected = values["selected"]
    bonds = entries.keys() - {0} if selected == NOTHING_SELECTED else [selected]
    found = {entries[bond][_RIGHT.index(name)] for bond in bonds}
    return sorted(found) if found - {values[name]} else []


def _retune(listed: Entries, old: Values, values: dict[str, Any], changes: Values) -> None:
    """ν and f act on the selected light, or else on all but the one at the left end."""
    sites, selected = values["sites"], values["selected"]
    if not changes.keys().isdisjoint((*_LEFT, "left_light")):
        listed.pop(0, None)
    if "right_light" in changes:
        listed.pop(sites, None)
    elif values["right_light"] and selected not in (NOTHING_SELECTED, sites):
        listed.setdefault(sites, tuple(old[name] for name in _RIGHT))
    for index, name in enumerate(_RIGHT):
        chosen = [selected] if selected != NOTHING_SELECTED else [k for k in listed if k]
        for bond in (chosen if index < 2 else [sites]) if name in changes else ():
            if bond in listed:
                listed[bond] = (*listed[bond][:index], values[name], *listed[bond][index + 1 :])
            elif bond == 0:
                values[_LEFT[index]] = values[name]


def idle_settings(values: Values) -> dict[str, str]:
    """Those that do nothing on this street, each with the reason."""
    lit, causes = light_entries(values), {}
    if values["ring"]:
        causes = dict.fromkeys(("rho_L", "rho_R", "tied", "left_light"), "a ring has no ends")
    elif 0 in lit:
        causes = dict.fromkeys(("rho_L", "tied"), "a light on the left takes the inflow's place")
    if 0 not in lit:
        causes |= dict.fromkeys(_LEFT, "left_light is off")
    if values["sites"] in lit:
        causes["rho_R"] = "a light on the right takes its place"
    if not lit.keys() - {0} and values["selected"]:
        causes |= dict.fromkeys(("nu", "f"), "there is no light for it")
    return causes | ({"offset": "it needs several lights"} if len(lit) < 2 else {})


def _within_reach(nu: float) -> float:
    return min(max(nu, FREQUENCIES[0]), FREQUENCIES[1])


def _flat(entries: Entries) -> tuple[tuple[float, ...], ...]:
    return tuple((bond, *entries[bond]) for bond in sorted(entries))
