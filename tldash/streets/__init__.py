"""What is simulated: lights, roads, rings, and the timetable that models read."""

from tldash.streets._by_bond import MAX_LIGHTS, MAX_RATE
from tldash.streets._light import MAX_NU, Light
from tldash.streets._street import (
    Ring,
    Road,
    Street,
    all_lights,
    bond_rates,
    checked_street,
    drift_of,
    features,
    green_share,
    green_wave,
    refuse_street,
    switching_lights,
    top_rate,
)
from tldash.streets._timetable import MAX_RESOLVED_NU, Timetable, continued, switch_rate, timetable
