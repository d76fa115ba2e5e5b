"""The timetable of the bit-sliced engine: even and odd bonds take turns, in Strang order.

Bond k joins sites k − 1 and k, so bond 0 is the left end and bond N the right end. A layer lets
every second bond evolve exactly. The first and last layers are half steps, so the error is
O(dt²) at every read-out. On an odd ring, bond N touches bonds of both kinds, so it takes half a
step before and after each odd layer.
"""

import math

import numpy as np

from tldash._checks import Floats
from tldash.models._compiled import brief_kernel, inlined

# The columns of a plan. SHARE is a plain bond's chance to fire, relative to a whole step's. The
# others are the chances that an end site, if empty, gets filled and, if full, gets emptied.
# SPAN is the time that the layer stands for.
SHARE, LEFT_FILL, LEFT_EMPTY, RIGHT_FILL, RIGHT_EMPTY, SPAN = range(6)


def time_step(halvings: int) -> float:
    """The time in which a bond fires with probability 2^−halvings."""
    return -math.log1p(-(2.0**-halvings))


def resolved_nu(halvings: int) -> float:
    """A faster light is better averaged over its whole cycles.

    It makes the end site's density ripple, and the next bond samples that ripple once a step.
    When the two beat, the bias is ten times what averaging costs.
    """
    return 0.4 / time_step(halvings)


@brief_kernel
def plan_layers(
    pieces: Floats,
    rates: Floats,
    green: Floats,
    is_ring: bool,
    whole_step: float,
    speed: float,
    p: float,
) -> tuple[Floats, Floats]:
    """One row for each layer, the even bonds first, and the time for which each gate is open in it.

    The step is `whole_step` for a bond whose rate is `speed`, the largest.
    """
    duration, dt, sites = 0.0, whole_step / speed, len(rates) - 1
    for piece in range(len(pieces)):
        duration += pieces[piece, 0]
    steps = max(1, math.ceil(duration / dt - 1e-9))
    plan = np.zeros((2 * steps + 1, 6))
    opened = np.zeros((len(plan), green.shape[1]))
    for parity in range(2):
        start, piece, piece_start = 0.0, 0, 0.0
        for layer in range(parity, len(plan), 2):
            step = layer // 2
            step_stop = duration if step + 1 >= steps else (step + 1) * dt
            stop = step_stop if parity or step == steps else (step * dt + step_stop) / 2
            share = math.expm1(start - stop) / math.expm1(-whole_step)
            plan[layer, SHARE] = 1.0 if share > 1 - 1e-9 else share
            plan[layer, SPAN] = stop - start
            # An end site lives through every switch of its light within the layer.
            while True:
                piece_stop = piece_start + pieces[piece, 0]
                span = min(stop, piece_stop) - max(start, piece_start)
                left, right = pieces[piece, 1], pieces[piece, 2]
                if parity == 0 and not is_ring:
                    _relax(plan, layer, LEFT_FILL, p * left, (1 - p) * (1 - left), span * rates[0])
                if parity == sites % 2 and not is_ring:
                    _relax(
                        plan, layer, RIGHT_FILL, (1 - p) * right, p * (1 - right), span * rates[-1]
                    )
                for gate in range(green.shape[1]):
                    opened[layer, gate] += max(span, 0.0) * green[piece, gate]
                if piece_stop >= stop or piece + 1 == len(pieces):
                    break
                piece, piece_start = piece + 1, piece_stop
            start = stop
    return plan, opened


@inlined
def _relax(
    plan: Floats, layer: int, column: int, filling: float, emptying: float, span: float
) -> None:
    """Extend an end site's two chances by a span of time with constant rates."""
    rate = filling + emptying
    if rate > 0 and span > 0:
        renewed = -math.expm1(-rate * span)
        plan[layer, column] += renewed * (filling / rate - plan[layer, column])
        plan[layer, column + 1] += renewed * (emptying / rate - plan[layer, column + 1])
