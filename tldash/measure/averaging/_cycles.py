"""Over how long, and at which moments, to average a road so that every phase counts fairly."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

import numpy as np

from tldash._arrays import Floats
from tldash.streets import Signal

# A window that leaves a smaller relative error than this is long enough.
_GOOD_ENOUGH = 3e-4
_MOST_CYCLES = 200_000
_HARMONICS = 160
_MOST_MODES = 20_000
# A signal with more switches in one window is not followed, and is met at scattered phases.
_MOST_SWITCHES = 40_000


@dataclass(frozen=True)
class Window:
    """A time after which all signals stand as they did, or as nearly so as is practical.

    `unevenness` is the relative error that an average over it may have for that reason. `beat` is
    the period of the interplay between signals that it covers worst.
    """

    length: float
    unevenness: float = 0.0
    beat: float = math.inf


def common_window(signals: Sequence[Signal], longest: float, in_steps: bool = False) -> Window:
    """The shortest good window, or else the best one up to `longest`.

    Every window is a whole number of cycles of the slowest signal. For a rule that moves
    `in_steps`, those steps count as one more signal.
    """
    if not signals:
        return Window(1.0)
    window = _best_window(signals, longest, in_steps)
    return replace(window, length=round(window.length)) if in_steps else window


def _best_window(signals: Sequence[Signal], longest: float, in_steps: bool) -> Window:
    own_frequencies = [signal.frequency for signal in signals]
    slowest, *others = np.unique([*own_frequencies, 1.0] if in_steps else own_frequencies)
    most_cycles = int(np.clip(longest * slowest + 1e-9, 1, _MOST_CYCLES))
    cycles = np.arange(1, most_cycles + 1)
    # For each number of cycles, how far the worst of the others is from a whole cycle of its own.
    misses = np.zeros(most_cycles)
    for frequency in others:
        turns = cycles * (frequency / slowest)
        misses = np.maximum(misses, abs(turns - turns.round()) - 1e-14 * turns)
    if misses[0] == 0:
        return Window(1 / float(slowest))

    frequencies, amplitudes = _modes(signals)
    best = Window(0, math.inf)
    is_nearest_yet = misses < np.minimum.accumulate(np.append(np.inf, misses[:-1]))
    for count, miss in zip(cycles[is_nearest_yet], misses[is_nearest_yet], strict=True):
        length = float(count / slowest)
        if miss == 0:
            return Window(length)
        left_over = amplitudes * np.sinc(frequencies * length)  # each mode's mean over the window
        unevenness = math.hypot(*left_over)
        if in_steps:  # the briefest stage may have gained or lost about half a step in all
            briefest = min(signal.briefest_fraction for signal in signals)
            unevenness = math.hypot(unevenness, 0.5 / (briefest * length))
        if unevenness < best.unevenness:
            best = Window(length, unevenness, 1 / abs(frequencies[abs(left_over).argmax()]))
        if unevenness < _GOOD_ENOUGH:
            break
    return best


def _modes(signals: Sequence[Signal]) -> tuple[Floats, Floats]:
    """The frequencies with which a road's flux may ripple, and their largest relative amplitudes.

    At worst it passes traffic only while all signals are green. Its modes are then those of a
    product of square waves, less what is too fast for particles to follow.
    """
    # The briefer a stage is, the more harmonics its square wave has.
    briefest = dict.fromkeys((signal.frequency for signal in signals), 0.5)
    for signal in signals:
        briefest[signal.frequency] = min(briefest[signal.frequency], signal.briefest_fraction)

    harmonics = np.arange(-_HARMONICS, _HARMONICS + 1)
    frequencies = np.zeros(1)
    amplitudes = np.ones(1)
    slowest_factors = np.full(1, np.inf)  # of each mode, the lowest harmonic frequency in it
    for frequency, fraction in briefest.items():
        own_amplitudes = 1 / np.maximum(1, np.pi * fraction * abs(harmonics))
        own_factors = np.where(harmonics, abs(harmonics) * frequency, np.inf)
        frequencies = np.add.outer(frequencies, harmonics * frequency).ravel()
        amplitudes = np.outer(amplitudes, own_amplitudes).ravel()
        slowest_factors = np.minimum.outer(slowest_factors, own_factors).ravel()
        strongest = np.argpartition(-amplitudes, min(_MOST_MODES, len(amplitudes) - 1))[
            :_MOST_MODES
        ]
        frequencies = frequencies[strongest]
        amplitudes = amplitudes[strongest]
        slowest_factors = slowest_factors[strongest]
    ripples = abs(frequencies) > 1e-13 * _HARMONICS * max(briefest)  # the rest is the mean itself
    return frequencies[ripples], (amplitudes / (1 + slowest_factors))[ripples]


def sample_times(
    signals: Sequence[Signal], start: float, stop: float, panel: float, rng: np.random.Generator
) -> Iterator[tuple[float, float]]:
    """Moments and weights for an integral over [start, stop], by Gauss's rule on each panel.

    No panel spans a switch, so the briefest green counts in full. The other edges fall at random,
    so that the rule's own error does not repeat from one cycle to the next.
    """
    cuts = {start, stop}
    for signal in signals:
        if signal.switches_per_time * (stop - start) <= _MOST_SWITCHES:
            cuts.update(time for time in signal.switches(start, stop) if start < time < stop)
    for first, last in pairwise(sorted(cuts)):
        edges = [first, *np.arange(first + panel * rng.uniform(0.5, 1), last, panel), last]
        for left, right in pairwise(edges):
            length = right - left
            for node, weight in _gauss(_order_for(length, panel)):
                yield float(left + length * node), float(length * weight)


def _order_for(length: float, panel: float) -> int:
    if length > panel / 3:
        return 4
    return 3 if length > panel / 16 else 2


@cache
def _gauss(order: int) -> list[tuple[float, float]]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return list(zip((nodes + 1) / 2, weights / 2, strict=True))
