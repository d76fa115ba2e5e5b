// What follows from the settings. It mirrors `_street.py`, and a test holds the two together.

const LEFT = ["left_nu", "left_f", "left_phase"];
const RIGHT = ["nu", "f", "phase"];
const byBond = (a, b) => a[0] - b[0];

/** [bond, ν, f, phase] of every light, in the order of the bonds, and before the offset. */
export function lightEntries(values) {
  const found = new Map();
  if (values.left_light) found.set(0, [0, ...LEFT.map((name) => values[name])]);
  if (values.right_light) found.set(values.sites, [values.sites, ...RIGHT.map((n) => values[n])]);
  for (const entry of values.lights) found.set(entry[0], [...entry]);
  return [...found.values()].filter(([bond]) => bond || !values.ring).sort(byBond);
}

/** The same after the offset and any switching by hand. */
export function lightsOf(values) {
  const switched = new Map(values.switched);
  return lightEntries(values).map(([bond, nu, f, phase], index) => [
    bond,
    nu,
    f,
    phase - index * values.offset + (switched.get(bond) ?? 0),
  ]);
}

/** The ν or f of the lights that this setting acts on, unless all have the setting's value. */
export function differingLights(values, name) {
  if (name !== "nu" && name !== "f") return [];
  const isMeant = ([bond]) => (values.selected === -1 ? bond > 0 : bond === values.selected);
  const found = lightEntries(values)
    .filter(isMeant)
    .map((entry) => entry[1 + RIGHT.indexOf(name)]);
  return found.some((each) => each !== values[name])
    ? [...new Set(found)].sort((a, b) => a - b)
    : [];
}

/** The changes that give the street exactly these lights. */
export function withLights(values, entries, [slowest, fastest]) {
  const left = entries.find(([bond, nu]) => bond === 0 && nu >= slowest && nu <= fastest);
  return {
    lights: entries.filter((entry) => entry !== left).sort(byBond),
    left_light: !!left,
    right_light: entries.some(([bond]) => bond === values.sites),
    ...Object.fromEntries(left ? LEFT.map((name, i) => [name, left[i + 1]]) : []),
  };
}

/** For the changes that a static page can make. */
export function resolved(old, changes, [slowest, fastest]) {
  const values = { ...old, ...("rho_L" in changes && { tied: false }), ...changes };
  if (values.tied) values.rho_L = values.lam;
  const { sites, selected } = values;
  const listed = new Map(values.lights.map((entry) => [entry[0], [...entry]]));
  const exit = (from) => [sites, ...RIGHT.map((name) => from[name])];
  if (!("lights" in changes)) {
    if (LEFT.some((name) => name in changes)) listed.delete(0);
    const spared = values.right_light && selected !== -1 && selected !== sites;
    if (spared && !listed.has(sites)) listed.set(sites, exit(old));
    for (const index of [0, 1].filter((i) => RIGHT[i] in changes)) {
      for (const bond of selected === -1 ? [...listed.keys()].filter(Boolean) : [selected]) {
        if (listed.has(bond)) listed.get(bond)[index + 1] = values[RIGHT[index]];
        else if (bond === 0) values[LEFT[index]] = values[RIGHT[index]];
      }
    }
  }
  const lit = lightEntries({ ...values, lights: [...listed.values()] });
  values.switched = values.switched.filter(([bond]) => lit.some((light) => light[0] === bond));
  const chosen = lit.find(([bond]) => bond === selected);
  if (!chosen) values.selected = -1;
  else if (selected !== old.selected && !("nu" in changes || "f" in changes)) {
    if (lit.at(-1)[0] === sites) listed.set(sites, lit.at(-1));
    [values.nu, values.f] = [Math.min(fastest, Math.max(slowest, chosen[1])), chosen[2]];
  }
  if (values.right_light && `${listed.get(sites)}` === `${exit(values)}`) listed.delete(sites);
  return { ...values, lights: [...listed.values()].sort(byBond) };
}

/** The names of the settings that do nothing on this street. */
export function idleSettings(values) {
  const bonds = lightEntries(values).map(([bond]) => bond);
  return [
    values.ring && ["rho_L", "rho_R", "tied", "left_light"],
    bonds[0] === 0 ? ["rho_L", "tied"] : LEFT,
    bonds.includes(values.sites) && "rho_R",
    !bonds.some(Boolean) && values.selected !== 0 && ["nu", "f"],
    bonds.length < 2 && "offset",
  ]
    .flat()
    .filter(Boolean);
}
