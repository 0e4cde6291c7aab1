"""The phrases of the charts' scripts. They go out with the page, so one catalogue serves Python and JavaScript."""

from __future__ import annotations

from typing import Any

from django.utils.translation import get_language, pgettext
from django.utils.translation import gettext as _

from scheduler import RESCUE_LABELS


def said(text: Any) -> str:
    """A sentence of the scheduler in the page's language."""
    return text.in_language(get_language() or "en") if hasattr(text, "in_language") else text


def chart_words() -> dict[str, str]:
    return _things() | {kind: rescue_name(kind) for kind in RESCUE_LABELS} | _depot_rules() | _facts() | _commands()


def inspection_name(level: int) -> str:
    higher = {2: _("Level 2 inspection"), 3: _("Level 3 inspection"), 4: _("Level 4 inspection")}
    return pgettext("level 1", "Inspection") if level <= 1 else higher.get(level, _("Level 5 inspection"))


def rescue_name(kind: str) -> str:
    return said(RESCUE_LABELS[kind])


def _things() -> dict[str, str]:
    return {f"level{level}": inspection_name(level) for level in range(1, 6)} | {
        "levelShort": _("L{level}"),
        "emptyRun": _("Empty run"),
        "nightAway": _("Night away"),
        "standing": _("Standing at a station"),
        "outage": _("Out of service"),
        "coupled": _("Coupled"),
        "frozen": _("Frozen"),
        "pinned": _("Pinned"),
        "byHand": _("Placed by hand"),
        "changed": _("Other units"),
        "before": pgettext("old plan", "before"),
        "beforeUnused": pgettext("old plan", "before: not used"),
        "now": _("Now {time}"),
        "frozenUntil": _("Frozen until {time}"),
        "uncoveredTrains": _("Uncovered trains"),
        "placeFaults": _("At depots and stations"),
        "affected": _("Units affected"),
        "unitCount": _("Units: {count}"),
        "dutyCount": _("Duties: {count}"),
    }


def _depot_rules() -> dict[str, str]:
    return {
        "proving": _("Proving run"),
        "standby": _("Standby"),
        "standIn": _("Stand-in type"),
        "standInFor": _("{type}, booked as {booked}"),
        "tightTurn": _("Tight turn"),
        "shortOfBuffer": _("{minutes} min short of the buffer before it leaves"),
        "path": _("On a timetabled path"),
        "unpathed": _("Needs a path from control"),
        "inHand": _("Km to keep in hand"),
        "tracks": _("Inspection tracks"),
        "carsAtOnce": _("Cars at once: {load}"),
        "unitsAtOnce": _("Units at once: {load}"),
        "shiftWork": _("Inspections: {made}"),
        "peakLoad": pgettext("track use", "peak {load}"),
        "carCount": _("{count} cars"),
        "trackCount": _("{count} tracks"),
    }


def _facts() -> dict[str, str]:
    return {
        "unit": _("Unit"),
        "duty": _("Duty"),
        "unitBefore": _("Unit before"),
        "none": pgettext("no unit", "none"),
        "type": pgettext("of unit", "Type"),
        "place": _("Place"),
        "start": pgettext("time", "Start"),
        "end": pgettext("time", "End"),
        "startsAt": _("Starts at"),
        "endsAt": _("Ends at"),
        "departs": _("Departs"),
        "arrives": _("Arrives"),
        "distance": pgettext("distance and time", "Runs"),
        "km": _("{km} km"),
        "needs": _("Needs"),
        "cars": _("{cars} cars: {types}"),
        "atStart": _("Wear at the start"),
        "restrictions": _("Restrictions"),
        "atMost": _("Wear at its highest"),
        "sinceInspection": _("Since inspection"),
        "wear": _("{km} of {maxKm} km\n{hours} of {maxHours} h"),
        "higherWear": _("{km} km and {days} days at the plan's end"),
        "next": pgettext("activity", "Then"),
        "nextAfter": _("{name}, after {time}"),
    }


def _commands() -> dict[str, str]:
    return {
        "close": pgettext("a panel", "Close"),
        "why": _("Why?"),
        "working": _("Working it out…"),
        "noAnswer": _("The server gave no answer. Reload the page and try again."),
        "reportDelay": _("Report a delay"),
        "reportOnTheWay": _("Fails on the way"),
        "reportFailure": _("Report a unit failure"),
        "reportBack": _("Back in service"),
        "releaseStandby": _("Release the standby"),
        "remedies": _("Ways to cover it"),
        "editByHand": _("Edit by hand"),
        "unitSheet": _("Sheet"),
        "move": _("Move"),
        "rest": _("Move the rest"),
        "swap": _("Swap"),
        "swapFromHere": _("Swap from here"),
        "pin": pgettext("verb", "Pin"),
        "unpin": _("Unpin"),
        "moveTitle": _("Give {train} to"),
        "restTitle": _("Give {train} and all after it to"),
        "swapTitle": _("Swap {unit} with"),
        "addInspection": _("Add an inspection"),
        "remove": _("Remove"),
        "add_inspectionTitle": _("Inspect {unit}"),
        "move_inspectionTitle": _("Move the inspection of {unit}"),
        "noSlots": _("No depot, shift and track is free for it. Another time may break a rule."),
        "dropInspection": _("Starts at {time}. Free times are lit."),
        "returnTitle": _("Give {unit} the return of {train} too?"),
        "withReturn": _("{train} and its return {returns}"),
        "alone": _("Only {train}"),
        "breaksNoRule": _("breaks no rule"),
        "mayBreakRule": _("may break a rule"),
        "legalUnits": _("Units that break no rule: {count}"),
        "otherUnits": _("Other units, which may break a rule"),
    }
