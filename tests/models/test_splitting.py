"""The bit-sliced engine's bias, free of noise: its own plan, applied to exact probabilities."""

import numpy as np
import pytest

import tldash as tl
from tests.support import DENSITY_BIAS, FLUX_BIAS, reference, road_of, sigmas
from tldash.measure._cycles import sample_times
from tldash.models._monte_carlo import HALVINGS
from tldash.models._splitting import (
    LEFT_FILL,
    RIGHT_FILL,
    SHARE,
    plan_layers,
    resolved_nu,
    time_step,
)
from tldash.streets import timetable

CASES = reference("exact_short_roads")


def expected_readings(case, halvings):
    """The mean density and outflow that infinitely many histories would give."""
    road, time, outflow = road_of(case), 0.0, 0.0
    n, p = road.sites, road.p
    states = np.arange(2**n)
    bits = (states[:, None] >> np.arange(n)) & 1
    chance = np.where(bits, case["initial"], 1 - case["initial"]).prod(axis=1)

    def flip(probability, mask):
        moved = chance * probability
        return chance - moved + moved[states ^ mask]

    for sample in case["samples"]:
        pieces = timetable(road, time, sample["time"], resolved_nu(halvings)).pieces
        for layer, row in enumerate(plan_layers(pieces, time_step(halvings), p, n)):
            for site in range(1 - layer % 2, n - 1, 2):
                here, ahead = bits[:, site], bits[:, site + 1]
                hops = p * here * (1 - ahead) + (1 - p) * ahead * (1 - here)
                chance = flip(row[SHARE] / 2**halvings * hops, 3 << site)
            chance = flip(row[LEFT_FILL + bits[:, 0]], 1)
            before = chance @ bits[:, -1]
            chance = flip(row[RIGHT_FILL + bits[:, -1]], 1 << (n - 1))
            outflow += before - chance @ bits[:, -1]
        time = sample["time"]
        yield sample, chance @ bits, outflow


def worst_density_bias(case, halvings):
    readings = expected_readings(case, halvings)
    return max(abs(density - sample["density"]).max() for sample, density, _ in readings)


@pytest.mark.parametrize("accuracy", HALVINGS)
@pytest.mark.parametrize("case", CASES)
def test_the_bias_is_within_what_the_manual_states(case, accuracy):
    for sample, density, outflow in expected_readings(case, HALVINGS[accuracy]):
        assert abs(density - sample["density"]).max() <= DENSITY_BIAS[accuracy]
        assert abs(outflow - sample["outflow"]) <= FLUX_BIAS[accuracy] * (sample["time"] + 5)


@pytest.mark.parametrize("case", [CASES[0], CASES[3], CASES[4]])
def test_the_bias_falls_as_the_square_of_the_time_step(case):
    steps = [time_step(halvings) for halvings in HALVINGS.values()]
    biases = [worst_density_bias(case, halvings) for halvings in HALVINGS.values()]
    assert np.polyfit(np.log(steps), np.log(biases), 1)[0] == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("accuracy", HALVINGS)
@pytest.mark.parametrize("cycles_per_step", [0.1, 0.2, 0.3, 1 / 3, 0.39, 0.41, 0.5, 1, 2])
def test_no_frequency_beats_against_the_time_step(accuracy, cycles_per_step):
    light = {"nu": cycles_per_step / time_step(HALVINGS[accuracy]), "f": 0.4}
    case = {"road": {"sites": 4, "left": 1, "right": light}, "initial": 1}
    exact = tl.MasterEquation(road_of(case), 1)
    exact.advance(5.01)
    case["samples"] = [{"time": 5.01, "density": exact.density}]
    assert worst_density_bias(case, HALVINGS[accuracy]) <= 2.5 * DENSITY_BIAS[accuracy]


@pytest.mark.parametrize("p", [1, 0.83])
def test_the_engine_samples_exactly_that_plan(p):
    """With no allowance for bias, and with noise a fifth of it."""
    case = {**CASES[0], "road": CASES[0]["road"] | {"p": p}, "samples": CASES[0]["samples"][:3]}
    model = tl.MonteCarlo(road_of(case), case["initial"], 8_000_000, accuracy="draft")
    for sample, density, _ in expected_readings(case, HALVINGS["draft"]):
        model.advance(sample["time"] - model.time)
        assert (abs(model.density - density) <= sigmas(24) * model.density_error).all()


@pytest.mark.slow
def test_twice_the_stated_bias_covers_most_steady_states():
    dice, shares = np.random.default_rng(1), []
    for index in range(90):
        nu, p = 10 ** dice.uniform(-1.7, 1), dice.choice([1, 1, dice.uniform(0.5, 1)])
        lights = [tl.Light(nu, dice.uniform(0.1, 0.9), dice.random()) for _ in "lr"]
        left = dice.random() ** 2 if index % 3 else vars(lights[0])
        ends = {"sites": dice.integers(1, 8), "p": p, "left": left, "right": vars(lights[1])}
        start, span = np.ceil(150 * nu) / nu, np.ceil(100 * nu) / nu
        times, weights = zip(*sample_times(lights, start, start + 1 / nu, 8, dice), strict=True)
        samples = [{"time": time} for time in (start, *times, start + span, start + 2 * span)]
        case = {"road": ends, "initial": 0.5, "samples": samples}
        _, densities, counts = zip(*expected_readings(case, HALVINGS["standard"]), strict=True)
        density, flux = np.dot(weights, densities[1:-2]) * nu, (counts[-1] - counts[-2]) / span
        exact = tl.steady_state(road_of(case), model=tl.MasterEquation)
        spread = 4 * exact.density * (1 - exact.density)
        shares.append([abs(flux / exact.flux - 1), (abs(density - exact.density) / spread).max()])
    assert np.quantile(shares, 0.9, axis=0).max() <= 2 * tl.MonteCarlo(tl.Road(1)).bias
