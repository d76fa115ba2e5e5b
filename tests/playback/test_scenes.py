"""Each scene shows what it says within 15 seconds of playing."""

import numpy as np
import pytest

from tests.playback.test_player import change, play
from tldash.playback._gamma import gamma_of_nearest_light
from tldash.playback._player import Player
from tldash.playback.settings._checking import resolved
from tldash.playback.settings._declarations import DEFAULTS
from tldash.playback.settings._scenes import SCENES


def start(name, **changes):
    return Player(resolved(DEFAULTS, SCENES[name].changes | changes))


def stretch(frame, first, last, curve="monte_carlo"):
    density = frame.curves[curve]
    return density[round(first * len(density)) : round(last * len(density))].mean()


def teeth(frame):
    """Where the particles' smoothed density climbs most steeply, in sites from the light."""
    rise = np.convolve(frame.curves["monte_carlo"], [1] * 15 + [-1] * 15, "valid") / 15
    peaks = [i for i in range(len(rise)) if rise[i] == rise[max(0, i - 30) : i + 30].max() > 0.04]
    return [len(rise) + 15 - i for i in reversed(peaks)]


def test_each_has_two_sentences():
    assert {scene.watch.count(". ") for scene in SCENES.values()} == {1}


def test_the_sawtooth_and_teeth_half_as_long_with_partial_asymmetry():
    whole, half = (
        teeth(play(start(name, strobe=True), 14.9)) for name in ("sawtooth", "asymmetry")
    )
    assert len(whole) >= 3
    assert half[1] / whole[1] == pytest.approx(0.5, abs=0.1)


def test_a_red_light_lets_particles_back_in():
    player = start("asymmetry")
    assert play(player, 0.7).outflow > play(player, 0.5).outflow


def test_the_jam_that_clears():
    player = start("clearing")
    frames = [player.play(1 / 30) for _ in range(450)]
    queue = [stretch(frame, 0.9, 0.97) for frame in frames if frame.cycles > 4]
    assert max(queue) > 0.95
    assert min(queue) < 0.25
    change(player, rho_L=0.2)
    play(player, 10)
    assert min(stretch(player.play(1 / 30), 0.9, 0.97) for _ in range(120)) > 2 * 0.2


def test_the_breathing_shock():
    player = start("breathing")
    early, late = play(player, 8), play(player, 4)  # both as the light turns green
    frames = [player.play(1 / 30) for _ in range(40)]
    assert np.ptp([stretch(frame, 0.7, 0.8) for frame in frames]) > 0.1
    growth = {c: stretch(late, 0, 1, c) - stretch(early, 0, 1, c) for c in late.curves}
    assert abs(growth["monte_carlo"]) < 0.4 * growth["mean_field"]


@pytest.mark.slow
def test_plateaus_with_gaps_between_them():
    density = play(start("plateaus"), 15).curves["monte_carlo"]
    standing = np.convolve(density, np.ones(60) / 60, "valid") > 0.998
    assert np.count_nonzero(np.diff(standing.astype(int)) == 1) >= 3


def test_the_fast_light():
    frame = play(start("fast"), 15)
    assert [stretch(frame, a, a + 0.2) for a in (0.5, 0.7)] == pytest.approx([0.7] * 2, abs=0.02)


def test_across_the_transition():
    player = start("transition")
    frame = play(player, 15)
    assert stretch(frame, 0.3, 0.7) < 0.4 < 0.65 < stretch(frame, 0.5, 0.7, "mean_field")
    change(player, nu=0.039)
    assert stretch(play(player, 10), 0.3, 0.7) > 0.65


def test_two_lights():
    player = start("two-lights")
    assert stretch(play(player, 15), 0.3, 0.7) > 0.75
    change(player, nu=0.1)
    assert stretch(play(player, 15), 0.3, 0.7) < 0.35


@pytest.mark.slow
def test_the_papers_statistics():
    player = start("paper")
    while player.time < 200:
        frame = player.play(1 / 30, threads=2)
    assert frame.curves["monte_carlo"][:200].std() < 0.0012
    assert abs(frame.curves["monte_carlo"] - frame.curves["mean_field"]).max() > 0.05


def test_the_road_past_a_light_mirrors_the_jam():
    frame = play(start("mid-road"), 10)
    density = frame.curves["monte_carlo"]
    assert abs(density + density[::-1] - 1).mean() < 0.015
    assert abs(density - gamma_of_nearest_light(frame))[300:700].mean() < 0.04


def test_the_green_wave_is_quick_and_the_opposite_offset_slow():
    player = start("green-wave")
    assert play(player, 15).reading.travel_time == pytest.approx(343, rel=0.02)
    change(player, offset=-0.25)
    assert play(player, 15).reading.travel_time > 500


def test_the_slow_spot():
    frame = play(start("slow-bond"), 15)
    assert stretch(frame, 0.1, 0.4) > 0.58 > 0.42 > stretch(frame, 0.6, 0.9)
    assert frame.reading.flux == pytest.approx(0.95 / 4, abs=0.003)


def test_more_cars_on_the_ring_soon_bring_no_more_flux():
    few, many, more = (play(start("ring", lam=lam), 8).reading.flux for lam in (0.1, 0.35, 0.6))
    assert few < 0.6 * many
    assert many == pytest.approx(more, abs=0.003)
