"""Reading a list of delays as control sends it, in English or Chinese."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping

from scheduler.model import DAY, InputError, Problem, Scenario, Trip, TripKey, clock_text, refusal
from scheduler.operations.disruptions.record import Disruption
from scheduler.operations.lookup import find_trip, match_name, trips_on

MOST_CHARACTERS = 100_000

_BULLET = re.compile(r"^\s*(?:\(?\d{1,3}(?:[)、]|\.(?!\d))|\d{1,3}\t(?=\D)|[-*•·])\s*")
_NUMBER = re.compile(r"(?<![a-z\d])0?(?P<letters>[a-z]{1,4}) ?\d{1,6}r*(?:/[a-z]{0,2}\d{1,6})*r*(?![\d:])次?", re.I)
_CLOCK = re.compile(r"(?<![\d:])([0-2]?\d)[:点]([0-5]\d)(?![\d:])分?")
_LATE_BY_CLOCK = re.compile(r"(?:\+|晚点?|late|delay(?:ed)?)\s*(?:by\s*)?(\d):([0-5]\d)|(?<!\d)(\d):([0-5]\d)\s*late")
_AMOUNT = r"(?<![\d.])(\d{1,4}(?:\.\d{1,2})?)\s*"
_HOURS = re.compile(_AMOUNT + r"(?:hours?|hrs?|h(?![a-z])|个?小时)\s*(?:and\s*|零)?(\d{1,2}(?![\d:]))?")
_MINUTES = re.compile(_AMOUNT + r"(?:min|m(?![a-z])|分|')")
_IN_WORDS = {
    "半个小时": "30分",
    "半小时": "30分",
    "一个30分": "90分",
    "一小时": "1小时",
    "两小时": "2小时",
    "half an hour": "30m",
}
_CANCELLED = re.compile(r"cancel|停运|取消")
_ON_TIME = re.compile(r"on time|正点|准点")
_EARLY = re.compile(r"early|早点|提前")
_ARRIVAL = re.compile(r"\barr|\beta\b|on the way|en route|running|到|途中")
_DEPARTURE = re.compile(r"\bdep|\betd\b|leav|开|发")


def read_delays(scenario: Scenario, text: str, now: int, *, timetabled: Scenario | None = None) -> list[Disruption]:
    """The delays and cancellations in lines such as `G806 40 min late`, `G806次晚点1小时10分` or `G806 dep 14:20`.

    With `timetabled`, the scenario before any reports, minutes count from its times, so that they do not add up.
    InputError lists each line that cannot be read.
    """
    if len(text) > MOST_CHARACTERS:
        raise refusal("", f"a list has at most {MOST_CHARACTERS:,} characters", f"列表最多 {MOST_CHARACTERS:,} 个字符")
    trips = trips_on(scenario, scenario.date)
    records: dict[TripKey, Disruption | None] = {}  # the last word on a train counts
    problems: list[Problem] = []
    for row, line in enumerate(unicodedata.normalize("NFKC", text).splitlines(), 1):
        try:
            for name, said in _entries(_BULLET.sub("", line), trips):
                trip = find_trip(scenario, name)
                planned = (timetabled or scenario).trips.get(trip.key, trip)
                records[trip.key] = _record(trip, planned, said.lower(), now)
        except InputError as error:
            problems += (Problem(problem.cause, row=row) for problem in error.problems)
    if problems:
        raise InputError(problems)
    if not records:
        raise refusal("", "the list names no train", "列表中没有车次")
    return [record for record in records.values() if record]


def _entries(line: str, trips: Mapping[str, Trip]) -> Iterator[tuple[str, str]]:
    """Each train of the line, with what is said of it. Trains named in a row share that."""
    first, *rest = re.split(r"[\s,:;]+", line.strip(), maxsplit=1)
    initials = {match["letters"].upper() for name in trips if (match := _NUMBER.match(name))}
    named = [match for match in _NUMBER.finditer(line) if match["letters"].upper() in initials]
    if not named and match_name(first, trips):
        yield first, "".join(rest)
    elif not named and re.search(r"\d", line) and not line.rstrip().endswith(":"):  # a heading may hold a date
        raise refusal("", f"“{line.strip()[:40]}” names no train of this day", f"“{line.strip()[:40]}”中没有当日的车次")
    waiting = []
    for match, following in zip(named, [*named[1:], None], strict=False):
        waiting.append(match[0])
        said = line[match.end() : following.start() if following else None]
        if not following or not re.fullmatch(r"(?:[\W和及与]|and)*", said):
            yield from ((name, said) for name in waiting)
            waiting = []


def _record(trip: Trip, planned: Trip, said: str, now: int) -> Disruption | None:
    """None where the train is already as late as that."""
    if _CANCELLED.search(said):
        return Disruption("cancel", *trip.key)
    running = not _DEPARTURE.search(said) and (trip.start < now or bool(_ARRIVAL.search(said)))
    due, booked = (trip.end, planned.end) if running else (trip.start, planned.start)
    late = None if _EARLY.search(said) else _minutes_late(said, booked)
    if late is None or late > 2 * DAY:
        en = f"say how late {trip.train} is, as in “{trip.train} 20 min” or “{trip.train} dep 14:20”"
        raise refusal("", en, f"请写明 {trip.train} 的晚点时间，如“{trip.train} 晚点20分”或“{trip.train} 14:20开”")
    more = booked + late - due
    if more < 0:
        at = clock_text(due)
        en = f"{trip.train} is already expected at {at}; withdraw that report, or enter its actual time"
        raise refusal("", en, f"{trip.train} 已预计为 {at}；请撤销原报告，或录入实际时间")
    return Disruption("delay", *trip.key, minutes=more, running=running) if more else None


def _minutes_late(said: str, booked: int) -> int | None:
    for words, figures in _IN_WORDS.items():
        said = said.replace(words, figures)
    if match := _LATE_BY_CLOCK.search(said):
        return int(match[1] or match[3]) * 60 + int(match[2] or match[4])
    clocks, rest = _CLOCK.findall(said), _CLOCK.sub(" ", said)
    if match := _HOURS.search(rest):
        return round(float(match[1]) * 60) + int(match[2] or 0)
    if amounts := _MINUTES.findall(rest) or re.findall(r"-?\d+(?:\.\d+)?", rest):
        return round(float(amounts[0])) if len(amounts) == 1 and len(amounts[0]) < 8 else None
    if clocks:
        hours, minutes = map(int, clocks[-1])
        return (hours * 60 + minutes - booked + DAY // 2) % DAY - DAY // 2  # the nearest time with that clock reading
    return 0 if _ON_TIME.search(said) else None
