"""The rate of every bond and the density of each reservoir, over time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from tldash import _checks
from tldash._arrays import Floats, Integers
from tldash.streets._questions import bond_rates, gates_of, rate_arrays, switching_signals
from tldash.streets._signal import Signal
from tldash.streets._street import Ring, Road, Street

# Above this frequency, a signal's whole cycles count as their average. That bounds its cost.
MAX_RESOLVED_NU = 100.0

Replacement = TypeVar("Replacement", bound=float | Signal)


class Piece(NamedTuple):
    """A time in which nothing switches.

    `left` and `right` are the reservoirs' densities. `rates[k]` multiplies both directions of
    bond k, which has k sites on its left.
    """

    duration: float
    left: float
    right: float
    rates: Floats


@dataclass(frozen=True)
class Timetable:
    """A stretch of time, cut into pieces wherever a signal switches.

    Iterating gives each piece's `duration`, the densities of the `left` and `right` reservoirs,
    and the `rates` of bonds 0 to N, which are 0 at a red light. A ring has no reservoirs, and its
    bond 0 is its bond N.
    """

    # Compiled code reads these arrays instead. A gate is a bond between two sites that has a
    # signal. A signal at a road's end is no gate: it sets its reservoir's density.
    pieces: Floats  # rows of (duration, ρ_L, ρ_R)
    rates: Floats  # of every bond, while its gate is fully open
    gates: Integers  # their bonds
    green: Floats  # the openness, with a row for each piece and a column for each gate
    is_ring: bool
    is_plain: bool  # a road with no gates, whose rates are all 1

    @property
    def arrays(self) -> tuple[Floats, Floats, Integers, Floats, bool]:
        return self.pieces, self.rates, self.gates, self.green, self.is_ring

    def __iter__(self) -> Iterator[Piece]:
        for (duration, left, right), openness in zip(self.pieces, self.green, strict=True):
            rates = self.rates.copy()
            rates[self.gates] *= openness
            if self.is_ring:
                rates[0] = rates[-1]
            yield Piece(duration, left, right, rates)


def timetable(street: Street, start: float, stop: float, resolved_nu: float) -> Timetable:
    """The whole cycles of a signal faster than `resolved_nu` count as their average."""
    ends = (street.left, street.right) if isinstance(street, Road) else (math.nan, math.nan)
    left, right = (
        _Schedule(end, start, stop, resolved_nu) if isinstance(end, Signal) else end for end in ends
    )
    gates = {
        bond: _Schedule(signal, start, stop, resolved_nu)
        for bond, signal in gates_of(street).items()
    }
    cuts = {start, stop}
    for schedule in (left, right, *gates.values()):
        if isinstance(schedule, _Schedule):
            cuts.update(schedule.cuts)

    rows = []
    middles = []
    for first, last in pairwise(sorted(cuts)):
        middle = (first + last) / 2
        # A green entrance is a full reservoir, and a green exit an empty one.
        rho_left = left.at(middle) if isinstance(left, _Schedule) else left
        rho_right = 1 - right.at(middle) if isinstance(right, _Schedule) else right
        rows.append((last - first, rho_left, rho_right))
        middles.append(middle)

    openness = np.empty((len(rows), len(gates)))
    moments = np.array(middles)
    for column, schedule in enumerate(gates.values()):
        openness[:, column] = schedule.at_each(moments)

    is_ring = isinstance(street, Ring)
    has_own_rates = bool(street.rates) and bool((rate_arrays(street)[1] != 1).any())
    is_plain = not (is_ring or gates or has_own_rates)
    bonds = np.array(list(gates), np.int64)
    return Timetable(np.array(rows), bond_rates(street), bonds, openness, is_ring, is_plain)


class _Schedule:
    """One signal from `start` to `stop`. Its openness changes only at its `cuts`."""

    def __init__(self, signal: Signal, start: float, stop: float, resolved_nu: float) -> None:
        self._signal = signal
        self._edges = (start, stop)
        # The cycles that are averaged lie between these two times. Mostly there are none.
        self._first = self._last = stop
        if signal.frequency > resolved_nu and signal.is_switching:
            first, last = signal.whole_cycles(start, stop)
            if first < last:
                self._first = first
                self._last = last
        times = {self._first, self._last}
        for since, until in ((start, self._first), (self._last, stop)):
            if since < until:
                times.update(t for t in signal.switches(since, until) if since < t < until)
        self.cuts = sorted(time for time in times if start < time < stop)

    def at(self, time: float) -> float:
        """The openness. It is checked, because a user's signal may give anything."""
        signal = self._signal
        openness = (
            signal.mean_openness if self._first < time < self._last else signal.openness(time)
        )
        if type(openness) is float and 0 <= openness <= 1:
            return openness
        if isinstance(openness, bool | np.bool_):
            return float(openness)
        return _checks.number(f"the openness of {signal!r} at time {time:g}", openness, 0, 1)

    def at_each(self, times: Floats) -> Floats | float:
        """The signal is asked once between each two of its own cuts, however many `times` are."""
        start, stop = self._edges
        if not self.cuts:
            return self.at((start + stop) / 2)
        own = [self.at((first + last) / 2) for first, last in pairwise([start, *self.cuts, stop])]
        return np.array(own)[np.searchsorted(self.cuts, times)]


def switch_rate(street: Street) -> float:
    """About how many pieces `timetable` makes per unit of time, at most."""
    resolved = [each for each in switching_signals(street) if each.frequency <= MAX_RESOLVED_NU]
    return sum(signal.switches_per_time for signal in resolved)


def continued(old: Street, new: Street, time: float) -> Street:
    """`new`, in which each signal takes over at `time` from the one that stood in its place.

    A light then goes on from where the old one was in its cycle.
    """
    lights = {
        bond: _taking_over(signal, old.lights.get(bond), time)
        for bond, signal in new.lights.items()
    }
    if isinstance(old, Road) and isinstance(new, Road):
        left = _taking_over(new.left, old.left, time)
        right = _taking_over(new.right, old.right, time)
        new = replace(new, left=left, right=right)
    return replace(new, lights=lights) if lights else new


def _taking_over(new: Replacement, old: float | Signal | None, time: float) -> Replacement:
    if isinstance(new, Signal) and isinstance(old, Signal):
        return new.taking_over(old, time)
    return new
