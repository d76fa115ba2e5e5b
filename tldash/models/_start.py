"""How a street is filled at time 0."""

import numpy as np
from numpy.typing import ArrayLike

from tldash import _checks
from tldash._arrays import Flags, Floats
from tldash._errors import BadValue, warn
from tldash.streets import Ring, Street


def checked_initial(initial: ArrayLike | None, street: Street) -> Floats:
    """One density, or one for each site."""
    usual = street.particles / street.sites if isinstance(street, Ring) else 0.5
    profile = _checks.array(
        "initial", usual if initial is None else initial, 0, street.rule.full_density
    )
    if profile.shape not in ((), (street.sites,)):
        raise BadValue(
            f"initial must be one density or {street.sites} of them, one for each site, "
            f"not an array of shape {profile.shape}"
        )
    if isinstance(street, Ring) and abs(profile.mean() - usual) > 1e-9:
        if profile.ndim:
            accepted = f"densities that add up to the ring's {street.particles} particles"
            raise BadValue(_checks.refusal("initial", accepted, profile.sum()))
        warn(f"initial has no effect: the ring's own density is {usual:g}", UserWarning)
        return np.array(usual)
    return profile


def placed(profile: Floats, count: int, rng: np.random.Generator) -> Flags:
    """The occupations of `count` rings with these mean densities. All have as many particles."""
    if np.ptp(profile):
        return systematic_samples(profile, rng.random(count))
    packed = np.arange(len(profile)) < round(profile.sum())
    return rng.permuted(np.tile(packed, (count, 1)), axis=1)


def systematic_samples(profile: Floats, shifts: Floats) -> Flags:
    """A particle wherever the running sum of the densities, plus a shift, passes a whole number."""
    return np.diff(np.floor(running_sum(profile) + shifts[:, None]), axis=1) > 0


def running_sum(profile: Floats) -> Floats:
    """From 0 to the whole number of particles, rounded so that no particle is lost."""
    return np.r_[0, np.cumsum(profile[:-1]).round(9), round(profile.sum())]
