"""The embedded page's engine, held to the same reference values as the Python models."""

import numpy as np
import pytest

import tldash as tl
from tests.browser.driving import import_modules
from tests.support import DENSITY_BIAS, FLUX_BIAS, reference, sigmas, standard_error
from tldash.playback._meter import SHORTEST_LAP, Meter
from tldash.playback._player import Player
from tldash.playback._settings import DEFAULTS, resolved

REPLAY = """([{ road, initial, D, samples }, histories]) => {
    const model = histories
        ? new Particles(road.sites, initial, histories, 1)
        : new MeanField(road.sites, initial, D);
    let now = 0;
    const total = () => model.density.reduce((a, b) => a + b);
    const before = total();
    return samples.map(({ time }) => {
        const turned = (end) => (end.nu ? { ...end, phase: end.phase + end.nu * now } : end);
        const [left, right] = [road.left, road.right].map(turned);
        model.advance({ p: road.p, left, right }, time - now);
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
    import_modules(page, "playback/scripts/engine.js")
    return page


@pytest.mark.parametrize("case", reference("exact_short_roads"))
def test_particles(engine, case):
    histories = 50_001
    z = sigmas((case["road"]["sites"] + 1) * len(case["samples"]))
    for got, sample in zip(
        engine.evaluate(REPLAY, [case, histories]), case["samples"], strict=True
    ):
        exact = np.array(sample["density"])
        allowed = z * np.sqrt(exact * (1 - exact) / histories) + DENSITY_BIAS["draft"]
        assert (abs(got["density"] - exact) <= allowed).all()
        allowed = z * standard_error(got["outflow"]) + FLUX_BIAS["draft"] * (sample["time"] + 5)
        assert abs(np.mean(got["outflow"]) - sample["outflow"]) <= allowed
        assert got["lost"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("case", reference("mean_field"))
def test_mean_field(engine, case):
    for got, sample in zip(engine.evaluate(REPLAY, [case, 0]), case["samples"], strict=True):
        assert got["density"] == pytest.approx(sample["density"], abs=1e-4)
        assert got["outflow"] == pytest.approx(sample["outflow"], abs=1e-4)


@pytest.mark.filterwarnings("ignore:Γ needs a drift")
def test_gamma(engine):
    x = np.linspace(-5, 0, 202).tolist()
    for arguments in [(t, f, p) for t in (0, 0.7) for f in (0, 0.2, 0.65, 1) for p in (0.5, 0.8)]:
        got = engine.evaluate("([x, rest]) => x.map((at) => gamma(at, ...rest))", [x, arguments])
        assert got == pytest.approx(tl.gamma(x, *arguments), abs=1e-12)


METER = """([values, lap, counts]) => {
    const player = new Player(values, { restarting: [], limits: { lap } });
    return counts.map(({ time, outflows, field }) => {
        Object.assign(player, { time, cycles: player.meter.due });
        player.particles = { outflows };
        player.meanField = { outflow: field };
        player.readMeter();
        return { due: player.meter.due, ...player.meter.reading };
    });
}"""


@pytest.mark.parametrize("nu", [0.02, 0.3])
def test_the_meter_reads_the_same_counts_as_pythons_does(page, nu, monkeypatch):
    values = resolved(DEFAULTS, {"nu": nu, "sites": 30, "histories": 50})
    counts, readings, read = [], [], Meter.read

    def spy(meter, particles, field):
        read(meter, particles, field)
        counts.append(
            {
                "time": particles.time,
                "outflows": particles.outflows.tolist(),
                "field": field.outflow,
            }
        )
        readings.append({"due": meter.due, **(vars(meter.reading) if meter.reading else {})})

    monkeypatch.setattr(Meter, "read", spy)
    Player(values).play(2)
    import_modules(page, "playback/scripts/player.js")
    assert len(readings) > 3
    for got, wanted in zip(
        page.evaluate(METER, [dict(values), SHORTEST_LAP, counts]), readings, strict=True
    ):
        assert got == pytest.approx(wanted, rel=1e-12)


def test_the_error_band_is_pythons(page):
    model = tl.MonteCarlo(tl.Road(20), np.linspace(0, 1, 20), histories=37)
    import_modules(page, "view/scripts/parts/profile.js")
    got = page.evaluate("all => all.map((rho) => densityError(rho, 37))", model.density.tolist())
    assert got == pytest.approx(model.density_error, rel=1e-12)
