"""Over how long, and at which moments, to average a road so that every phase counts fairly."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from tldash._checks import Floats
from tldash.streets import Light

_GOOD_ENOUGH = 3e-4
_MOST_CYCLES = 200_000
_HARMONICS = 160
_MOST_MODES = 20_000
# A light with more switches in one window is not followed, and is met at scattered phases.
_MOST_SWITCHES = 40_000


@dataclass(frozen=True)
class Window:
    """A time after which all lights stand as they did, or as nearly so as is practical.

    `unevenness` is the relative error that an average over it may have for that reason, and
    `beat` the period of the interplay that it covers worst.
    """

    length: float
    unevenness: float = 0.0
    beat: float = math.inf


def common_window(lights: Sequence[Light], longest: float) -> Window:
    """The shortest good window of whole slow cycles, or else the best up to `longest`."""
    if not lights:
        return Window(1.0)
    nu = np.unique([light.nu for light in lights])
    cycles = np.arange(1, int(np.clip(longest * nu[0] + 1e-9, 1, _MOST_CYCLES)) + 1)
    misses = np.zeros(len(cycles))
    for turns in (cycles * (each / nu[0]) for each in nu[1:]):
        misses = np.maximum(misses, abs(turns - turns.round()) - 1e-14 * turns)
    if misses[0] == 0:
        return Window(1 / float(nu[0]))

    frequency, amplitude = _modes(lights)
    best = Window(0, math.inf)
    nearest_yet = misses < np.minimum.accumulate(np.append(np.inf, misses[:-1]))
    for count, miss in zip(cycles[nearest_yet], misses[nearest_yet], strict=True):
        length = float(count / nu[0])
        if miss == 0:
            return Window(length)
        left_over = amplitude * np.sinc(frequency * length)
        if (unevenness := math.hypot(*left_over)) < best.unevenness:
            best = Window(length, unevenness, 1 / abs(frequency[abs(left_over).argmax()]))
        if unevenness < _GOOD_ENOUGH:
            break
    return best


def _modes(lights: Sequence[Light]) -> tuple[Floats, Floats]:
    """The frequencies with which a road may ripple, and how strongly at most.

    At worst it passes traffic only while all lights are green. Its modes are then those of a
    product of square waves, less what is too fast for particles to follow.
    """
    harmonic = np.arange(-_HARMONICS, _HARMONICS + 1)
    frequency, amplitude, slowest = np.zeros(1), np.ones(1), np.full(1, np.inf)
    briefest = {light.nu: 0.5 for light in lights}
    for light in lights:
        briefest[light.nu] = min(briefest[light.nu], light.f, 1 - light.f)
    for nu, share in briefest.items():
        own = np.where(harmonic, abs(harmonic) * nu, np.inf)
        frequency = np.add.outer(frequency, harmonic * nu).ravel()
        amplitude = np.outer(amplitude, 1 / np.maximum(1, np.pi * share * abs(harmonic))).ravel()
        slowest = np.minimum.outer(slowest, own).ravel()
        kept = np.argpartition(-amplitude, min(_MOST_MODES, len(amplitude) - 1))[:_MOST_MODES]
        frequency, amplitude, slowest = frequency[kept], amplitude[kept], slowest[kept]
    moving = abs(frequency) > 1e-13 * _HARMONICS * max(briefest)  # the rest is the mean itself
    return frequency[moving], (amplitude / (1 + slowest))[moving]


def sample_times(
    lights: Sequence[Light], start: float, stop: float, panel: float, dice: np.random.Generator
) -> Iterator[tuple[float, float]]:
    """Moments and weights for an integral over [start, stop], by Gauss's rule.

    No panel spans a switch, so the briefest green counts in full. The other edges fall at random,
    so that the rule's own error does not repeat from one cycle to the next.
    """
    cuts = [np.array([start, stop])]
    for light in lights:
        if 2 * light.nu * (stop - start) <= _MOST_SWITCHES:
            opened = np.arange(math.floor(light.nu * start) - 1, light.nu * stop + 1)
            cuts += [(opened + turn - light.phase % 1) / light.nu for turn in (0, light.f)]
    for first, last in pairwise(np.unique(np.concatenate(cuts).clip(start, stop))):
        edges = [first, *np.arange(first + panel * dice.uniform(0.5, 1), last, panel), last]
        for a, b in pairwise(edges):
            for node, weight in _gauss(2 + sum(b - a > panel / part for part in (16, 3))):
                yield float(a + (b - a) * node), float((b - a) * weight)


@cache
def _gauss(order: int) -> list[tuple[float, float]]:
    nodes, weights = np.polynomial.legendre.leggauss(int(order))
    return list(zip((nodes + 1) / 2, weights / 2, strict=True))
