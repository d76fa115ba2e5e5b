"""Ready-made settings for teaching, each with two sentences on what to watch."""

from dataclasses import dataclass
from typing import Any

from tldash import _checks
from tldash.playback._settings import DEFAULTS, Values, resolved, warn_of_idle

INTRODUCTION = (
    "Particles drive left to right towards a traffic light, and the curves show how full the road "
    "is. Drag a slider, or pick a scene."
)


@dataclass(frozen=True)
class Scene:
    title: str
    watch: str
    changes: Values

    @property
    def values(self) -> Values:
        return {**DEFAULTS, **self.changes}


# The keys appear in links, so they never change.
SCENES = {
    "sawtooth": Scene(
        "Sawtooth",
        "Particles drive left to right towards a traffic light, and every red adds a tooth to the "
        "jam behind it. Drag the frequency ν and watch the teeth change size.",
        {},
    ),
    "clearing": Scene(
        "Jam that clears",
        "In light traffic a queue grows at each red, and the next green clears it. Raise ρ_L to "
        "0.2 and it no longer can.",
        {"nu": 0.001, "lam": 0.15, "rho_L": 0.15, "sites": 400, "speed": 350},
    ),
    "breathing": Scene(
        "Breathing shock",
        "As much traffic arrives as the light can pass, so the jam soon stops growing and "
        "breathes in place. The mean field passes too little, so its front creeps on.",
        {"nu": 0.01, "lam": 0.35, "rho_L": 0.2, "sites": 160, "histories": 4096, "speed": 75},
    ),
    "plateaus": Scene(
        "Short green",
        "A short green cannot loosen the whole queue. Gaps travel back through the jam, with "
        "plateaus of standing traffic between them.",
        {"nu": 0.001, "f": 0.2, "sites": 2500, "histories": 256, "speed": 500},
    ),
    "fast": Scene(
        "Fast light",
        "This light flickers faster than a particle can hop, so it acts as a partly open gate. The "
        "jam is flat, at density 1 − f, and far below the slow-light curve Γ.",
        {"nu": 5, "f": 0.3, "sites": 200, "histories": 4096, "speed": 80},
    ),
    "transition": Scene(
        "Across the transition",
        "The light only just copes: the particles flow freely, while the mean field wrongly jams. "
        "Drag ν below 0.04 and the particles jam too.",
        {"nu": 0.06, "lam": 0.3, "rho_L": 0.3, "sites": 150, "speed": 800, "strobe": True},
    ),
    "two-lights": Scene(
        "Two lights",
        "A quick light on the left lets in more than the slow one on the right lets out, so the "
        "road fills. Drag ν up to 0.1 and it empties.",
        {"nu": 0.005, "left_light": True, "sites": 250, "speed": 120},
    ),
    "asymmetry": Scene(
        "Partial asymmetry",
        "One hop in four now goes backwards, which halves the drift. The teeth are half as long "
        "as in the first scene, and a red light even lets particles back in.",
        {"p": 0.75, "sites": 500, "histories": 512, "speed": 200},
    ),
    "paper": Scene(
        "300,000 histories",
        "This is the paper's heaviest figure, live: 300,000 roads at once, so the noise vanishes. "
        "What still separates the particles from the mean field is real.",
        {"nu": 0.01, "sites": 400, "histories": 300_000, "speed": 70},
    ),
}


def starting_values(scene: str | None, settings: Values) -> dict[str, Any]:
    """The scene's settings, if there is one, overridden by `settings`."""
    base = {} if scene is None else SCENES[_checks.choice("scene", scene, SCENES)].changes
    warn_of_idle(settings, resolved(DEFAULTS, {**base, **settings}))
    return {**base, **settings}


def is_the_default(values: Values) -> bool:
    return all(value == DEFAULTS[name] for name, value in values.items() if name != "theme")
