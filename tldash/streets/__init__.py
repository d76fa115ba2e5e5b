"""What is simulated: the rule, signals, roads and rings, and the timetable that models read."""

from tldash.streets._by_bond import MAX_LIGHTS, MAX_RATE, checked_signal
from tldash.streets._green_wave import green_wave
from tldash.streets._light import MAX_NU, Light
from tldash.streets._questions import (
    all_signals,
    bond_rates,
    features,
    gates_of,
    is_frozen,
    rate_arrays,
    refuse_street,
    street_refusal,
    switching_signals,
    top_rate,
)
from tldash.streets._rule import EXCLUSION, Rule
from tldash.streets._signal import Signal
from tldash.streets._street import Ring, Road, Street, checked_street, drift_of
from tldash.streets._timetable import (
    MAX_RESOLVED_NU,
    Piece,
    Timetable,
    continued,
    switch_rate,
    timetable,
)
