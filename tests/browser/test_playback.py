"""The embedded page's engine, held to the same reference values as the Python models."""

import json
import math
import random

import numpy as np
import pytest

import tldash as tl
from tests.browser.driving import import_modules
from tests.support import (
    DENSITY_BIAS,
    FLUX_BIAS,
    reference,
    road_of,
    short_streets,
    sigmas,
    standard_error,
)
from tldash.playback._frame import pack
from tldash.playback._gamma import gamma_where_it_holds
from tldash.playback._player import Player
from tldash.playback._thinning import MAX_POINTS, drawn_sites
from tldash.playback.meter._counts import counts_of
from tldash.playback.meter._laps import laps_for
from tldash.playback.meter._meter import Meter
from tldash.playback.settings._scenes import SCENES
from tldash.playback.settings._settings import DEFAULTS, resolved
from tldash.playback.settings._street import differing_lights, idle_settings, lights_of
from tldash.streets import all_lights, bond_rates
from tldash.view._config import view_config

REPLAY = """([street, { initial, D = 0.5, samples }, histories, accuracy]) => {
    const { sites, ring, particles } = street;
    const lam = initial ?? particles / sites;
    const model = histories
        ? new Particles({ sites, lam, histories, seed: 1, accuracy, ring })
        : new MeanField(sites, lam, D);
    let now = 0;
    const total = () => model.density.reduce((a, b) => a + b);
    const before = total();
    return samples.map(({ time }) => {
        const lights = street.lights.map(([bond, nu, f, phase]) => [bond, nu, f, phase + nu * now]);
        model.advance({ ...street, lights, rates: Float64Array.from(street.rates) }, time - now);
        now = time;
        const net = model.inflows?.reduce((sum, n, i) => sum + n - model.flows[1][i], 0);
        return {
            density: [...model.density],
            outflow: histories ? [...model.outflows] : model.outflow,
            lost: total() - before - net / histories,
        };
    });
}"""


@pytest.fixture
def engine(page):
    names = ("particles", "field", "player", "settings", "meter", "settling", "thinning")
    scripts = [f"playback/scripts/{name}.js" for name in names]
    import_modules(page, *scripts, "view/scripts/gamma.js")
    return page


def replayed(engine, case, histories=0, accuracy=None):
    road = road_of(case)
    street = {
        name: value if isinstance(value, int | float) else 0 for name, value in vars(road).items()
    }
    street |= {"ring": isinstance(road, tl.Ring), "rates": bond_rates(road).tolist()}
    street["lights"] = [[bond, *vars(light).values()] for bond, light in all_lights(road).items()]
    return zip(
        engine.evaluate(REPLAY, [street, case, histories, accuracy]), case["samples"], strict=True
    )


@pytest.mark.parametrize("accuracy", ["draft", "standard"])
@pytest.mark.slow
def test_particles(engine, accuracy):
    histories = 50_001
    for case in reference("exact_short_roads") + short_streets():
        z = sigmas(13 * (road_of(case).sites + 1) * len(case["samples"]))
        for got, sample in replayed(engine, case, histories, accuracy):
            exact = np.array(sample["density"])
            allowed = z * np.sqrt(exact * (1 - exact) / histories) + DENSITY_BIAS[accuracy]
            assert (abs(got["density"] - exact) <= allowed).all(), case
            allowed = z * standard_error(got["outflow"]) + FLUX_BIAS[accuracy] * (
                sample["time"] + 5
            )
            assert abs(np.mean(got["outflow"]) - sample["outflow"]) <= allowed, case
            assert got["lost"] == pytest.approx(0, abs=1e-9)


def test_mean_field(engine):
    for case in reference("mean_field") + short_streets("mean_field"):
        for got, sample in replayed(engine, case):
            assert got["density"] == pytest.approx(sample["density"], abs=1e-4)
            assert got["outflow"] == pytest.approx(sample["outflow"], abs=1e-4)


LONG_RUN = """([values, rules]) => {
    const player = new Player(values, rules, 1);
    player.advanceTo(Math.ceil(8000 * player.nu));
    const allCycles = { cycles: 1, per_reading: Infinity, lights_repeat: true };
    player.meter = new Meter(player.cycles, 1 / player.nu, allCycles, 0);
    while (player.time < 12_000) player.advanceTo(player.cycles + 1 / 16);
    return player.meter.reading;
}"""
RULES = view_config([])["rules"]


@pytest.mark.slow
def test_the_long_reference_streets(engine):
    for case in reference("streets", "long"):
        values = tl.Dashboard(road=road_of(case), histories=64).snapshot
        got = engine.evaluate(LONG_RUN, [as_json(values), RULES])
        error = np.hypot(got["flux_error"], case["flux_error"])
        assert abs(got["flux"] - case["flux"]) <= sigmas(12) * error + FLUX_BIAS["standard"], case
        allowed = 0.01 + sigmas(12) * error / case["flux"]
        assert got["travel_time"] == pytest.approx(case["travel_time"], rel=allowed), case


def as_json(values):
    return json.loads(json.dumps(dict(values)))


def test_settings_change_as_in_python(engine):
    dice, values = random.Random(1), resolved(DEFAULTS, {"sites": 10, "left_light": True})
    steps, wanted = [], []
    for _ in range(600):
        lights = [
            [k, dice.choice([0.1, 0.2]), 0.5, 0.25] for k in range(1, 11) if dice.random() < 0.3
        ]
        numbers = {
            name: dice.choice([0.1, 0.2, 0.5]) for name in ("nu", "f", "left_nu", "lam", "rho_L")
        }
        numbers |= {"switched": [[dice.randint(0, 10), 0.5]], "offset": dice.choice([0, -0.25])}
        name, value = dice.choice(
            [*numbers.items(), ("lights", lights), *[("selected", dice.randint(-1, 10))] * 3]
        )
        steps.append([as_json(values), {name: value}])
        values = resolved(values, {name: value})
        phases = [light.phase for light in lights_of(values).values()]
        differing = [differing_lights(values, name) for name in ("nu", "f")]
        wanted.append([as_json(values), sorted(idle_settings(values)), phases, differing])
    script = """([steps, limits]) => steps.map(([old, changes]) => resolved(old, changes, limits))
        .map((values) => [
            values,
            [...new Set(idleSettings(values))].sort(),
            lightsOf(values).map((light) => light[3] - Math.floor(light[3])),
            ["nu", "f"].map((name) => differingLights(values, name)),
        ])"""
    assert engine.evaluate(script, [steps, list(RULES["frequencies"])]) == wanted


def test_no_outflow_is_drawn_during_a_red_that_frames_skipped(page):
    import_modules(page, "view/scripts/parts/meter.js", "view/scripts/trail.js")
    got = page.evaluate(
        """() => {
            const [trail, lights] = [new Trail(), [[9, 0.01, 0.5, 0.25]]];
            const frame = { run: 1, speed: 50, sites: 9, lights };
            for (const n of [0, 1]) trail.add({ ...frame, time: 100 * n, outflow: 10 * n });
            return rates(trail.edges(80), "outflow");
        }"""
    )
    assert got["y"] == pytest.approx([0.2] * 5 + [0] * 10 + [0.2] * 5)


def test_a_quick_light_does_not_beat_against_the_meters_slices(page):
    import_modules(page, "view/scripts/parts/meter.js", "view/scripts/trail.js")
    got = page.evaluate(
        """() => {
            const trail = new Trail();
            const frame = { run: 1, speed: 800, sites: 9, lights: [[9, 0.06, 0.5, 0]] };
            for (let n = 0; n < 99; n++) trail.add({ ...frame, time: 50 * n, outflow: 10 * n });
            return rates(trail.edges(slicesFor(frame, trail.span)), "outflow").y;
        }"""
    )
    assert got == pytest.approx([0.2] * 98)


@pytest.mark.filterwarnings("ignore:Γ needs a drift")
def test_gamma(engine):
    x = np.linspace(-5, 5, 202).tolist()
    for arguments in [(t, f, p) for t in (0, 0.7) for f in (0, 0.2, 0.65, 1) for p in (0.5, 0.8)]:
        got = engine.evaluate("([x, rest]) => x.map((at) => gamma(at, ...rest))", [x, arguments])
        assert got == pytest.approx(tl.gamma(x, *arguments), abs=1e-12)


@pytest.mark.parametrize(
    "changes",
    [{"nu": 0.02}, {"nu": 0.3, "rho_L": 0.1}, {"ring": True, "lam": 0.3}, {"histories": 1}],
    ids=str,
)
def test_the_meter_reads_the_same_counts_as_pythons_does(engine, changes, monkeypatch):
    calls, readings, (count, read) = [], [], (Meter.count, Meter.read)

    def counted(meter, cars, duration):
        count(meter, cars, duration)
        calls.append(["count", cars, duration])

    def was_read(meter, counts):
        read(meter, counts)
        calls.append(["read", {k: np.asarray(v).tolist() for k, v in vars(counts).items()}])
        reading = vars(meter.reading) if meter.reading else {}
        readings.append({"due": meter.due, **reading})

    monkeypatch.setattr(Meter, "count", counted)
    monkeypatch.setattr(Meter, "read", was_read)
    values = resolved(DEFAULTS, {"nu": 0.02, "sites": 60, "histories": 40, "lam": 0} | changes)
    player = Player(values)
    for _ in range(40):
        player.play(0.45)
    script = """(given) => {
        const [nu, lights, values, calls] = JSON.parse(given);
        const meter = new Meter(0, 1 / nu, lapsFor(nu, lights, 0.001), biasOf(values));
        return calls.flatMap(([name, ...rest]) => {
            meter[name](...rest);
            return name === "read" ? { due: meter.due, ...meter.reading } : [];
        });
    }"""
    marks = {reading["is_settling"] for reading in readings[1:]}
    assert marks == ({True, False} if values["histories"] > 1 else {True})
    given = [values["nu"], [[60, values["nu"], 0.5]], as_json(values), calls]
    for got, wanted in zip(engine.evaluate(script, json.dumps(given)), readings, strict=True):
        numbers = {name: math.nan if value is None else value for name, value in got.items()}
        assert numbers == pytest.approx(wanted, rel=1e-9, nan_ok=True)


def test_the_meter_has_pythons_laps(engine):
    frequencies = (0, 1e-5, 0.001, 0.004, 0.005, 0.0207, 0.06, 4.57, 10)
    pairs = [[counted, other] for counted in frequencies[2:] for other in frequencies]
    script = "(all) => all.map(([a, b]) => lapsFor(a, [[1, a, 0.5], [2, b, 0.5]], 0.001))"
    wanted = [vars(laps_for(tl.Light(a), [tl.Light(a), tl.Light(b)])) for a, b in pairs]
    assert engine.evaluate(script, pairs) == wanted


@pytest.mark.parametrize("histories", [1, 33, 300])
def test_the_meter_takes_the_same_counts_from_the_same_histories(engine, histories):
    road = tl.Road(20)
    particles, field = tl.MonteCarlo(road, histories=histories), tl.MeanField(road)
    for model in (particles, field):
        model.advance(30)
    script = """([occupied, outflows, field]) => {
        const model = new Particles({ sites: 20, lam: 0, histories: outflows.length, seed: 1 });
        occupied.forEach((sites, history) => sites.forEach((car, site) => {
            model.cells[(history >> 5) * 20 + site] |= car << (history & 31);
        }));
        model.flows[1].set(outflows);
        const counts = countsOf(30, model, field);
        return { ...counts, particles: [...counts.particles], mean_field: [...counts.mean_field] };
    }"""
    occupied = [particles.particles(history).tolist() for history in range(histories)]
    state = {"outflow": field.outflow, "density": field.density.tolist()}
    got = engine.evaluate(script, [occupied, particles.outflows.tolist(), state])
    for name, wanted in vars(counts_of(particles, field)).items():
        assert np.array(got[name]) == pytest.approx(wanted, abs=1e-9), name


def test_the_same_sites_are_drawn_as_in_python(engine):
    rng = np.random.default_rng(1)
    script = "(given) => [...drawnSites(...JSON.parse(given))]"
    for count in (0, 30, 2000):
        bonds = rng.permutation(np.arange(1, 3000)).tolist()
        rates = {bond: rng.choice([0.2, 0.5, 2]).item() for bond in bonds[:count]}
        road = tl.Road(
            3000, lights=dict.fromkeys(bonds[3000 - count // 10 :], tl.Light()), rates=rates
        )
        street = {
            "lights": [[bond] for bond in all_lights(road)],
            "rates": list(road.rates.items()),
        }
        for span in ((0, 3000), (700, 1900), (5, 40)):
            got = engine.evaluate(script, json.dumps([street, MAX_POINTS, *span]))
            assert got == drawn_sites(road, *span).tolist()


HELD = """([frame, rates]) => {
    const channel = { send() {}, listen: () => () => {} };
    const connection = new Connection(channel, () => {});
    connection.receive({ view: connection.name, frame });
    connection.stop();
    return [...gammaWhereItHolds(frame, rates, frame.drawn.map((site) => site + 0.5))];
}"""


@pytest.mark.slow
def test_the_data_have_gamma_where_the_screen_has_it(engine):
    import_modules(engine, "view/scripts/connection.js")
    for name, scene in SCENES.items():
        values = resolved(scene.values, {"histories": 1, "strobe": False})
        player = Player(values)
        for changes, seconds in (({}, 3.1), ({}, 5.3), ({"nu": 0.007}, 1.7)):
            values = resolved(values, changes)
            player.apply(values)
            frame = player.play(seconds)
            got = engine.evaluate(HELD, [pack(frame, values), as_json(values)["rates"]])
            wanted = gamma_where_it_holds(frame)[drawn_sites(frame.road, 0, frame.road.sites)]
            assert got == pytest.approx(wanted, abs=1e-6, nan_ok=True), (name, seconds)


def test_the_error_band_is_pythons(page):
    model = tl.MonteCarlo(tl.Road(20), np.linspace(0, 1, 20), histories=37)
    import_modules(page, "view/scripts/parts/profile.js")
    got = page.evaluate("all => all.map((rho) => densityError(rho, 37))", model.density.tolist())
    assert got == pytest.approx(model.density_error, rel=1e-12)
