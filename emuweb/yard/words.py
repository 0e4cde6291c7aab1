"""The phrases of the yard's scripts. They go out with the page."""

from django.utils.translation import gettext as _
from django.utils.translation import pgettext


def yard_words() -> dict[str, str]:
    return _places() | _facts() | _commands()


def _places() -> dict[str, str]:
    return {
        "W": pgettext("west position", "W"),
        "E": pgettext("east position", "E"),
        "atW": _("{track} west"),
        "atE": _("{track} east"),
        "trackNamed": _("Track {track}"),
        "lineNamed": _("Line {line}"),
        "throatNamed": _("throat {throat}"),
        "trackCount": _("Tracks: {count}"),
        "inTheYard": _("Units: {units}. Under way: {moves}"),
    }


def _facts() -> dict[str, str]:
    return {
        "now": _("Now {time}"),
        "frozenUntil": _("Frozen until {time}"),
        "frozen": _("Frozen"),
        "byHand": _("Placed by hand"),
        "track": _("Track"),
        "itinerary": _("Its way:"),
        "comesIn": _("Comes in"),
        "goesOut": _("Goes out"),
        "shuntedFrom": _("Shunted from"),
        "shuntedTo": _("Shunted to"),
        "thereAtTheStart": _("It is there at the start"),
        "stays": _("It stays"),
        "holds": _("Holds"),
        "carsInOne": _("{cars} cars"),
        "carsInTwo": _("{cars} cars, in two positions"),
        "westEnd": _("West end"),
        "eastEnd": _("East end"),
        "bufferStop": _("Buffer stop"),
        "works": _("Work done on it"),
        "closed": pgettext("track", "Closed"),
        "furtherNotice": _("until further notice"),
    }


def _commands() -> dict[str, str]:
    return {
        "close": pgettext("a panel", "Close"),
        "working": _("Working it out…"),
        "noAnswer": _("The server gave no answer. Reload the page and try again."),
        "reopen": _("Reopen"),
        "otherTrack": _("Another track"),
        "moveTitle": _("Put {units} on"),
        "legalPlaces": _("Places that break no rule: {count}"),
        "otherPlaces": _("Other places, which break a rule"),
    }
