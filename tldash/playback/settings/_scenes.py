"""Ready-made settings for teaching, each with two sentences on what to watch."""

from dataclasses import dataclass

from tldash import _checks
from tldash._errors import BadValue
from tldash.playback.settings._checking import resolved, resolved_with_warning, warn_of_idle
from tldash.playback.settings._declarations import DEFAULTS
from tldash.playback.settings._street import settings_of
from tldash.playback.settings._values import Changes, Values
from tldash.streets import Street

INTRODUCTION = "Particles hop along a one-lane road, and the curves show how full it is."


@dataclass(frozen=True)
class Scene:
    """Its text is shown while the road is the scene's, but for the setting that it `invites`."""

    title: str
    watch: str
    changes: Changes
    invites: str = ""
    is_street: bool = False

    @property
    def values(self) -> Values:
        return resolved(DEFAULTS, self.changes)


# The keys appear in links, so they never change.
SCENES = {
    "sawtooth": Scene(
        "Sawtooth",
        "Particles drive left to right towards a traffic light, and every red adds a tooth to the "
        "jam behind it. Drag the frequency ν and watch the teeth change size.",
        {},
        invites="nu",
    ),
    "clearing": Scene(
        "Jam that clears",
        "In light traffic a queue grows at each red, and the next green clears it. Raise ρ_L to "
        "0.2 and it no longer can.",
        {"nu": 0.001, "lam": 0.15, "rho_L": 0.15, "sites": 400, "speed": 350},
        invites="rho_L",
    ),
    "breathing": Scene(
        "Breathing shock",
        "As much traffic arrives as the light can pass, so the jam soon stops growing and "
        "breathes in place. The mean field passes too little, so its front creeps on.",
        {"nu": 0.01, "lam": 0.35, "rho_L": 0.2, "sites": 160, "speed": 75},
    ),
    "plateaus": Scene(
        "Short green",
        "A short green cannot loosen the whole queue. Gaps travel back through the jam, with "
        "plateaus of standing traffic between them.",
        {"nu": 0.001, "f": 0.2, "sites": 2000, "speed": 450},
    ),
    "fast": Scene(
        "Fast light",
        "This light flickers faster than a particle can hop, so it acts as a partly open gate. The "
        "jam is flat, at density 1 − f, and far below the slow-light curve Γ.",
        {"nu": 5, "f": 0.3, "sites": 200, "speed": 80},
    ),
    "transition": Scene(
        "Across the transition",
        "At ν = 0.06 the light only just copes: the particles flow freely, while the mean field "
        "wrongly jams. Drag ν below 0.04 and the particles jam too.",
        {"nu": 0.06, "lam": 0.3, "rho_L": 0.3, "sites": 150, "speed": 800, "strobe": True},
        invites="nu",
    ),
    "two-lights": Scene(
        "Two lights",
        "While the light on the right is the slower one, it lets out less than the left one lets "
        "in, so the road fills. Drag ν up to 0.1 and it empties.",
        {"nu": 0.005, "left_light": True, "sites": 250, "speed": 120},
        invites="nu",
    ),
    "asymmetry": Scene(
        "Partial asymmetry",
        "One hop in four now goes backwards, which halves the drift. The teeth are half as long "
        "as in the first scene, and a red light even lets particles back in.",
        {"p": 0.75, "sites": 500, "speed": 200},
    ),
    "paper": Scene(
        "300,000 histories",
        "This is the paper's heaviest figure, live: 300,000 roads at once, so the noise vanishes. "
        "What still separates the particles from the mean field is real.",
        {"nu": 0.01, "sites": 400, "histories": 300_000, "speed": 70},
    ),
    "mid-road": Scene(
        "Light in mid-road",
        "Past the light, the platoons are the jam's teeth turned upside down. Why is one side the "
        "mirror image of the other?",
        {"right_light": False, "rho_R": 0.5, "lights": "500"},
        is_street=True,
    ),
    "green-wave": Scene(
        "Green wave",
        "At an offset of 0.3, each light turns green just as the platoon arrives from the one "
        "before. Which offset makes the travel time longest?",
        {
            "nu": 0.005,
            "lam": 0.08,
            "rho_L": 0.08,
            "sites": 250,
            "right_light": False,
            "lights": "50 100 150 200",
            "offset": 0.3,
        },
        invites="offset",
        is_street=True,
    ),
    "slow-bond": Scene(
        "Slow spot",
        "One bond lets cars pass at half the usual rate, and splits the road into a jam and free "
        "traffic. Why does the flux fall by only a twentieth, and not by half?",
        {"sites": 120, "right_light": False, "rho_R": 0.5, "rates": "60:0.5", "speed": 300},
        is_street=True,
    ),
    "ring": Scene(
        "Ring",
        "The same cars go round and round, and each value of λ adds a point to the flow–density "
        "diagram. Why do more cars soon bring no more flux?",
        {"ring": True, "nu": 0.01, "lam": 0.1, "sites": 200, "speed": 200},
        invites="lam",
        is_street=True,
    ),
}


def starting_values(scene: str | None, road: Street | None, settings: Changes) -> Values:
    """The scene's settings, overridden by those of `road`, and then by `settings`."""
    of_scene = {} if scene is None else SCENES[_checks.choice("scene", scene, SCENES)].changes
    of_road = {} if road is None else settings_of(road)
    start = resolved(DEFAULTS, {**of_scene, **of_road})
    if "sites" in settings and road is not None:
        raise BadValue("sites must be left out, because road has its own")
    values = resolved_with_warning(start, settings)
    warn_of_idle(settings, values)
    return values


def is_the_default(values: Values) -> bool:
    return all(value == DEFAULTS[name] for name, value in values.items() if name != "theme")
