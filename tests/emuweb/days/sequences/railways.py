"""The railways on which sequences are played. Each has the line of `SMALL`: Depot, North, Mid, South."""

from dataclasses import replace

from scheduler import Crew, Package, Rules, Station, UnitPackage, UnitType
from tests.builders import train, unit
from tests.emuweb.small import SMALL
from tests.emuweb.yard.railway import LINES, TRACKS

STATIONS = ("North", "Mid", "South")

# A pair goes south. One half comes straight back and the other follows, to run as a pair again in the evening.
PAIRS = replace(
    SMALL,
    types=(UnitType("E", cars=8, max_coupled=2),),
    units=(unit("U1", km=2000), unit("U2", km=1000, hours=10), unit("U3")),
    trains=(
        train("G1", "North", "South", "07:00", "09:00", 500, cars=16),
        train("G2", "South", "North", "09:40", "11:40", 500),
        train("G4", "South", "North", "11:00", "13:00", 500),
        train("G5", "North", "Mid", "17:00", "18:00", 250, cars=16),
        train("G6", "Mid", "North", "18:30", "19:30", 250, cars=16),
    ),
)

# G5 runs through midnight, and its unit sleeps at South.
NIGHTS_AWAY = replace(
    SMALL,
    rules=Rules(path_notice_min=40, waiver_km=300, waiver_min=120),
    stations=(Station("South", overnight_units=2),),
    units=(unit("U1", "South", km=500, hours=6), unit("U2"), unit("U3", km=1000, hours=12)),
    trains=(
        train("G2", "South", "North", "07:00", "09:00", 500),
        train("G3", "North", "South", "12:00", "14:00", 500),
        train("G4", "South", "North", "14:30", "16:30", 500),
        train("G5", "North", "South", "22:30", "00:30+1", 500),
    ),
)

# The pairs are parted, coupled and inspected on three stabling tracks and one in the shed.
WITH_A_YARD = replace(PAIRS, tracks=TRACKS, link_lines=LINES)

# U1 is near its axles, which cost it a day, and U2 near the lathe, which runs past the day break.
PACKAGES = replace(
    PAIRS,
    packages=(
        Package("E", "axles", 300, max_km=6000, crew="day", needs="inspection", cost=700),
        Package("E", "lathe", 420, max_days=4, crew="night"),
    ),
    crews=(Crew("Depot", "day", 8 * 60, 17 * 60), Crew("Depot", "night", 21 * 60, 6 * 60)),
    unit_packages=(UnitPackage("U1", "axles", 5200), UnitPackage("U2", "lathe", 0, 4000)),
)

RAILWAYS = {"packages": PACKAGES, "small": SMALL, "pairs": PAIRS, "nights": NIGHTS_AWAY, "yard": WITH_A_YARD}

# What imports and edits of the timetable add.
EXTRA = (train("G7", "North", "Mid", "20:00", "21:00", 250), train("G8", "Mid", "North", "21:20", "22:20", 250))
