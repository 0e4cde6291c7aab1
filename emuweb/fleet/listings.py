import datetime as dt

from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

import scheduler
from emuweb.fleet.limits import usages
from emuweb.fleet.models import (
    Absence,
    DepotLimit,
    Level,
    Outage,
    PastInspection,
    Precedent,
    Restriction,
    Target,
    Unit,
    UnitLevel,
    UnitType,
)
from emuweb.fleet.packages import PACKAGE_LISTINGS
from emuweb.fleet.services import fleet_date
from emuweb.tables import rows
from emuweb.tables.listing import Badge, Listing
from scheduler import absence_on


def unit_badges(unit: Unit) -> list[Badge]:
    worst = max(usages(unit, unit.type, unit.type.levels.all(), unit.levels.all()), key=lambda usage: usage.share)
    badges = [
        (unit.reserve, "info", _("in reserve")),
        (worst.share > 1, "error", _("over a limit")),
        (worst.is_near and worst.share <= 1, "warning", _("near a limit")),
    ]
    return _availability(unit) + [(tone, str(text)) for shown, tone, text in badges if shown]


def _availability(unit: Unit) -> list[Badge]:
    """On the fleet's date."""
    absences, restrictions = unit.absences.all(), unit.restrictions.all()
    if not (absences or restrictions):
        return []
    date = fleet_date() or dt.date.today()
    own = rows.records(scheduler.Absence, (row.values() for row in absences))
    if away := absence_on(own, date):
        return [("info", scheduler.AWAY_LABELS[away.kind].in_language(get_language() or "en"))]
    badges = [("info", str(_("borrowed")))] * any(row.kind == "borrowed" for row in own)
    holding = (row for row in restrictions if (row.first_date or date) <= date <= (row.last_date or date))
    return badges + [("warning", row.what) for row in holding]


UNITS = Listing(
    "units",
    Unit,
    _("Each trainset, with its place and what it has run since its last routine inspection."),
    hidden=("reserve", *Unit.CARRIED),
    badges=unit_badges,
    prefetch=("levels", "absences", "restrictions", "type__levels"),
    template="fleet/units.html",
    context=lambda: {"fleet_date": fleet_date()},
)
FLEET_LISTINGS = [
    UNITS,
    Listing("types", UnitType, _("Kinds of unit, with their limits between routine inspections.")),
    Listing("outages", Outage, _("A unit starts no move during an outage: a failure, or booked heavy maintenance.")),
    Listing(
        "restrictions",
        Restriction,
        _("On these days a unit may not use a line, may not run some trains, or may not be coupled."),
    ),
    Listing(
        "absences",
        Absence,
        _("A unit at the works or on loan. While it is away it takes no room and runs up no hours."),
    ),
    Listing("levels", Level, _("Inspections above the routine one. Each also resets the levels below it.")),
    Listing("unit_levels", UnitLevel, _("What units have run since each higher inspection. Without a row: nothing.")),
    Listing(
        "targets", Target, _("What each place should hold at the end of a plan. With no rows: what it began with.")
    ),
    Listing("depot_limits", DepotLimit, _("The most units of one type that a depot can hold.")),
    Listing(
        "past_inspections",
        PastInspection,
        _("Inspections of earlier days that still hold a track or count in a shift. Closing a day writes them."),
    ),
    Listing(
        "precedents",
        Precedent,
        _("How each train was last worked. Plans keep to that unless they have a reason. Closing a day writes them."),
    ),
]
LISTINGS = [*FLEET_LISTINGS, *PACKAGE_LISTINGS]
