"""What the signals that have a state in each history share."""

import math

from tldash._errors import BadValue
from tldash.streets.signals._signal import Signal


class Controlled(Signal):
    """A light that has no timetable. A subclass defines its `controller`."""

    is_on_off = True

    @property
    def period(self) -> float:
        return math.inf

    @property
    def is_switching(self) -> bool:
        return self.controller is not None

    def openness(self, time: float) -> float:
        if self.controller is None:
            return self.mean_openness
        raise BadValue(
            f"a {type(self).__name__} has its own colour in each history, and so no one openness; "
            "ask a MonteCarlo for its `lamps`"
        )

    def switches(self, start: float, stop: float) -> list[float]:
        return []
