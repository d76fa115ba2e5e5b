"""How a street is filled at time 0."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tldash import _checks
from tldash._checks import Floats
from tldash._errors import BadValue
from tldash.streets import Ring, Street


def checked_initial(initial: ArrayLike | None, street: Street) -> Floats:
    """One density, or one for each site."""
    own = street.particles / street.sites if isinstance(street, Ring) else 0.5
    profile = _checks.array("initial", own if initial is None else initial, 0, 1)
    if profile.shape not in ((), (street.sites,)):
        raise BadValue(
            f"initial must be one density or {street.sites} of them, one for each site, "
            f"not an array of shape {profile.shape}"
        )
    if isinstance(street, Ring) and abs(profile.mean() - own) > 1e-9:
        if profile.ndim:
            accepted = f"densities that add up to the ring's {street.particles} particles"
            raise BadValue(_checks.refusal("initial", accepted, profile.sum()))
        _checks.warn(f"initial has no effect: the ring's own density is {own:g}", UserWarning)
        return np.array(own)
    return profile


def placed(profile: Floats, count: int, dice: np.random.Generator) -> NDArray[np.bool_]:
    """Rings that all hold the same number of particles, with these mean densities."""
    if np.ptp(profile):
        return combed(profile, dice.random(count))
    packed = np.arange(len(profile)) < round(profile.sum())
    return dice.permuted(np.tile(packed, (count, 1)), axis=1)


def combed(profile: Floats, shifts: Floats) -> NDArray[np.bool_]:
    """A particle wherever the running sum of the densities, plus a shift, passes a whole number."""
    return np.diff(np.floor(running_sum(profile) + shifts[:, None]), axis=1) > 0


def running_sum(profile: Floats) -> Floats:
    return np.r_[0, np.cumsum(profile[:-1]).round(9), round(profile.sum())]
