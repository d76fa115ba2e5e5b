import dataclasses
import math

import numpy as np
import pytest

import tldash as tl
from tldash.streets import timetable


def test_a_cycle_opens_with_green():
    light = tl.Light(nu=0.1, f=0.3)
    assert [light.is_green(t) for t in (0, 2.9, 3.1, 9.9, 10.1)] == [True, True, False, False, True]
    assert light.period == 10


@pytest.mark.parametrize(
    ("light", "green"),
    [
        (tl.Light(0, 0.5, 0.2), True),
        (tl.Light(0, 0.5, 0.7), False),
        (tl.Light(0.3, 0), False),
        (tl.Light(0.3, 1, -1e-20), True),
    ],
)
def test_some_lights_never_switch(light, green):
    assert {light.is_green(t) for t in np.linspace(0, 50, 101)} == {green}


def test_roads_and_lights_are_frozen():
    with pytest.raises(dataclasses.FrozenInstanceError):
        tl.Light().nu = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        tl.Road().p = 1


def test_numpy_scalars_become_plain_numbers():
    road = tl.Road(np.int32(8), np.float32(0.5), tl.Light(np.array(0.25), np.int64(1)))
    assert repr(road) == repr(tl.Road(8, 0.5, tl.Light(0.25, 1.0)))


@pytest.mark.parametrize("nu", [0.013, 7, 100, 101, 1e6])
def test_the_schedule_keeps_the_green_time_and_stays_short(nu):
    light = tl.Light(nu, 0.3, 0.9)
    pieces = timetable(tl.Road(left=light, right=light), 1.7, 9.21, resolved_nu=100).pieces

    def green_until(time):
        whole, part = divmod(nu * time + 0.9, 1)
        return (0.3 * whole + min(part, 0.3)) / nu

    duration, left, right = pieces.T
    assert math.isclose(duration.sum(), 9.21 - 1.7)
    assert duration @ left == pytest.approx(green_until(9.21) - green_until(1.7), abs=1e-10)
    assert left == pytest.approx(1 - right)
    assert len(pieces) < 1510
