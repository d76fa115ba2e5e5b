"""A seeded model on a plain road keeps the bits that tldash 1.0 gave."""

import hashlib

import numpy as np
import pytest

import tldash as tl

ROADS = (
    tl.Road(31, 0.4, tl.Light(0.1), 0.7),
    tl.Road(400),
    tl.Road(1, 0.3, 0.2),
    tl.Road(12, tl.Light(7, 0.3, 0.2), tl.Light(250, 0.6)),
    tl.Road(2, tl.Light(0.013, 0.3, -1.2), 0.3, 0.5),
)
RELEASED = {
    "draft": "38aaddb210a5 639406cfb217 b1c9d4593cc7 5764f6ba5c00 bfd5270c2495",
    "standard": "fcb1c9f6e0fa e34e3142b28a 8cb7f8295401 d349ca4274df f7bce55d7610",
    "fine": "847046c5b1bf 4f9e3ce09934 22fe91abffe7 a70b2a242c67 bd052ed8bd19",
    "exact": "0e62ef55e137 3d2cbe8afb90 0d9860a8fd9f 81a494d516c2 3788ea37afdd",
}


@pytest.mark.parametrize("accuracy", RELEASED)
def test_the_bits(accuracy):
    for road, released in zip(ROADS, RELEASED[accuracy].split(), strict=True):
        model = tl.MonteCarlo(road, np.linspace(0, 1, road.sites), 700, 5, accuracy)
        for duration in (0.05, 23.4, 1500):
            model.advance(duration)
        model.road = tl.Road(road.sites, 0.9, tl.Light(0.3), 0.9)
        model.advance(7)
        state = np.concatenate([model.density, model.outflows, model.inflows])
        assert hashlib.sha256(state.tobytes()).hexdigest()[:12] == released
