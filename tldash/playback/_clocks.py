"""Where each light stands in its cycle while the settings change."""

from dataclasses import replace

from tldash.playback.settings._street import Values, lights_of
from tldash.streets import Light


class Clocks:
    """Lights of one frequency share a clock, so their offsets are as set, wherever they are moved.

    A new frequency takes over the clock of the light that had the old one, so nothing jumps.
    """

    def __init__(self) -> None:
        self.lights: dict[int, Light] = {}  # with the phases that they really have
        self.since: dict[int, float] = {}  # the time from which each has run as it does now
        self._leads: dict[tuple[bool, float], float] = {}
        self._p = 1.0

    def follow(self, values: Values, time: float) -> None:
        wanted, leads = lights_of(values), {}
        for bond, light in wanted.items():
            clock = bond == 0, light.nu  # the left end has sliders of its own
            if clock in self._leads:
                leads[clock] = self._leads[clock]
            elif before := self.lights.get(bond):
                leads.setdefault(
                    clock, self._leads[bond == 0, before.nu] + (before.nu - light.nu) * time
                )
        self._leads = {(k == 0, light.nu): 0.0 for k, light in wanted.items()} | leads
        lights = {
            bond: replace(light, phase=(light.phase + self._leads[bond == 0, light.nu]) % 1)
            for bond, light in wanted.items()
        }
        kept = self.lights if values["p"] == self._p else {}  # p sets the length of the teeth
        self.since = {
            bond: self.since[bond] if kept.get(bond) == light else time
            for bond, light in lights.items()
        }
        self.lights = lights
        self._p = values["p"]

    def pacemaker(self, sites: int) -> Light:
        """The light whose cycles count: the exit's, or else the slowest, or an imagined one."""
        moving = {bond: light for bond, light in self.lights.items() if light.nu >= 1e-6}
        return moving.get(sites) or min(
            moving.values(), key=lambda light: light.nu, default=Light()
        )
