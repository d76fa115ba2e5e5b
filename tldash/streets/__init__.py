"""What is simulated: lights, roads, and the timetable that models read."""

from tldash.streets._light import MAX_NU as MAX_NU
from tldash.streets._light import Light as Light
from tldash.streets._road import Road as Road
from tldash.streets._road import drift_of as drift_of
from tldash.streets._road import switching_lights as switching_lights
from tldash.streets._timetable import MAX_RESOLVED_NU as MAX_RESOLVED_NU
from tldash.streets._timetable import Timetable as Timetable
from tldash.streets._timetable import continued as continued
from tldash.streets._timetable import switch_rate as switch_rate
from tldash.streets._timetable import timetable as timetable
