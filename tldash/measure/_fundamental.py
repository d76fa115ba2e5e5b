"""A rule's flux against its density."""

from functools import lru_cache

from tldash.models.cars._flow import flow_of
from tldash.streets import EXCLUSION, Rule, checked_rule
from tldash.theory._concave import ConcaveFlux


def fundamental_diagram(rule: Rule = EXCLUSION) -> ConcaveFlux:
    """The rule's flux against the coverage, from which its Γ follows.

    For particles of ℓ sites it is ℓ j against ℓρ, so a full road is 1 for every rule. It is exact
    for `Exclusion`, and for cars with a `v_max` of 1 or no `slowdown`. For other cars it is a
    smooth fit to the flux on rings, which takes about a second to measure.
    """
    return _diagram(checked_rule(rule))


@lru_cache(maxsize=64)
def _diagram(rule: Rule) -> ConcaveFlux:
    flow = flow_of(rule)
    return ConcaveFlux(lambda coverage: rule.footprint * flow.flux(coverage / rule.footprint))
