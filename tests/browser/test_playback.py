"""The embedded page's engine, held to the same reference values as the Python models."""

import json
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
from tldash.playback._meter import SHORTEST_LAP, Meter
from tldash.playback._player import Player
from tldash.playback.settings._settings import DEFAULTS, resolved
from tldash.playback.settings._street import idle_settings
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
    scripts = [
        f"playback/scripts/{name}.js" for name in ("particles", "field", "player", "settings")
    ]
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
    player.meter = new Meter(player.cycles, 1);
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
        name, value = dice.choice(
            [*numbers.items(), ("lights", lights), *[("selected", dice.randint(-1, 10))] * 3]
        )
        steps.append([as_json(values), {name: value}])
        values = resolved(values, {name: value})
        wanted.append([as_json(values), sorted(idle_settings(values))])
    script = """([steps, limits]) => steps.map(([old, changes]) => resolved(old, changes, limits))
        .map((values) => [values, [...new Set(idleSettings(values))].sort()])"""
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


@pytest.mark.parametrize("nu", [0.02, 0.3])
def test_the_meter_reads_the_same_counts_as_pythons_does(engine, nu, monkeypatch):
    calls, readings, (count, read) = [], [], (Meter.count, Meter.read)

    def counted(meter, cars, duration):
        count(meter, cars, duration)
        calls.append(["count", cars, duration])

    def was_read(meter, particles, field):
        read(meter, particles, field)
        outflows, density = particles.outflows.tolist(), particles.density.tolist()
        calls.append(["read", particles.time, outflows, field.outflow, density])
        readings.append({"due": meter.due, **(vars(meter.reading) if meter.reading else {})})

    monkeypatch.setattr(Meter, "count", counted)
    monkeypatch.setattr(Meter, "read", was_read)
    Player(resolved(DEFAULTS, {"nu": nu, "sites": 30, "histories": 50, "lam": 0})).play(20)
    script = """([lap, calls]) => {
        const meter = new Meter(0, lap);
        return calls.flatMap(([name, ...rest]) => {
            meter[name](...rest);
            return name === "read" ? { due: meter.due, ...meter.reading } : [];
        });
    }"""
    assert len(readings) > 3
    assert {reading["is_settling"] for reading in readings[1:]} == {True, False}
    for got, wanted in zip(
        engine.evaluate(script, [SHORTEST_LAP * nu, calls]), readings, strict=True
    ):
        assert got == pytest.approx(wanted, rel=1e-12)


def test_the_error_band_is_pythons(page):
    model = tl.MonteCarlo(tl.Road(20), np.linspace(0, 1, 20), histories=37)
    import_modules(page, "view/scripts/parts/profile.js")
    got = page.evaluate("all => all.map((rho) => densityError(rho, 37))", model.density.tolist())
    assert got == pytest.approx(model.density_error, rel=1e-12)
