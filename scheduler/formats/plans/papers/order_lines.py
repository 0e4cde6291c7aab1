"""Each day's duties in the notation of the daily order, which is the same in every language."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator

from scheduler.formats.plans.papers.paper import Paper
from scheduler.formats.plans.papers.wording import Wording, chinese_date, clock, path_beside
from scheduler.model import DAY, RESCUE_LABELS
from scheduler.model.duty import Duty, duties, train_beside


def order_sheets(words: Wording) -> Iterator[Paper]:
    days: dict[dt.date, list[tuple[int, Duty, list[str]]]] = {}
    for duty in duties(words.scenario, words.plan):
        chains: dict[dt.date, list[str]] = {}
        for at in range(len(duty.activities)):
            date, name = _run(words, duty, at)
            chains.setdefault(date, []).append(name)
        for index, (date, chain) in enumerate(chains.items()):
            days.setdefault(date, []).append((0 if index else duty.number, duty, chain))
    for date, items in sorted(days.items()):
        # What follows a night away has no number of its own yet, and takes the next free one.
        last = max(number for number, _, _ in items)
        numbered = [(number or (last := last + 1), duty, chain) for number, duty, chain in items]
        rows = tuple(
            (f"{number}、{chinese_date(date)}，{words.formation(duty.units)}：{'-'.join(chain)}。",)
            for number, duty, chain in sorted(numbered, key=lambda item: item[0])
        )
        title = words.say(f"Duties of {date}", f"动车组交路 {chinese_date(date)}")
        yield Paper(title, "", date, (), words.headers("Duty 交路内容"), rows)


def _run(words: Wording, duty: Duty, at: int) -> tuple[dt.date, str]:
    """A move's service day, and how the chain writes it. An empty run belongs to the day of its train."""
    scenario, act = words.scenario, duty.activities[at]
    if act.key:
        trip = scenario.trips.get(act.key)
        if trip and trip.kind == "standby":
            return trip.date, f"热备车({act.origin}，{clock(act.start)}～{clock(act.end)})"
        after_midnight = act.start >= ((act.key[1] - words.plan.date).days + 1) * DAY
        return act.key[1], act.train + "(次日)" * after_midnight
    after, before = (train_beside(scenario, duty.activities, at, side) for side in (True, False))
    train = after or before
    ends = {act.origin, act.destination}
    on_link = any(ends == {depot.name, link.station} for depot in scenario.depots for link in depot.links)
    name = words.run_number(act, train, path_beside(scenario, duty.activities, at, bool(after))) or "0"
    date = after.date if after and after.date and not before else words.day(act.start)
    name = name if act.path or (on_link and train) else f"{name}({act.origin}～{act.destination})"
    return date, f"{name}({RESCUE_LABELS[act.rescue].zh})" if act.rescue else name
