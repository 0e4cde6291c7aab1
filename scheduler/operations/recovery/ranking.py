"""Which ways out are offered, and in which order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from scheduler.model import Plan, Text
from scheduler.operations.orders import orders
from scheduler.operations.recovery.day import detour_price, minute_price
from scheduler.operations.recovery.figures import Recovery, RecoveryFigures

MOST_OPTIONS = 3
CLEARLY_SOONER = 5  # minutes
CLEARLY_FEWER_KM = 100
MORE_CHANGES = 30
WAIVER_MINUTES = 20  # a waiver weighs as so many minutes late


def score(option: Recovery, previous: Plan) -> int:
    """The plan's cost with its changes, and a price for all else that the option asks of passengers and the depot."""
    scenario, figures = option.scenario, option.figures
    halves = 2 * figures.cancelled + figures.cut_short + troubles(option)
    other_orders = sum(order.kind != "train" for order in orders(scenario, previous, option.plan))
    return (
        (option.plan.objective or 0)
        + scenario.costs.change * other_orders
        + scenario.costs.uncovered * halves // 2
        + scenario.costs.standby * figures.standbys_released
        + minute_price(scenario) * (figures.minutes_late + WAIVER_MINUTES * figures.waivers)
        + detour_price(scenario) * figures.empty_km
    )


class Scores:
    """Each is worked out once, since on a bad day that takes as long as making the option."""

    def __init__(self, previous: Plan) -> None:
        self.previous = previous
        self._known: list[tuple[Recovery, int]] = []

    def of(self, option: Recovery) -> int:
        if not any(known is option for known, _ in self._known):
            self._known.append((option, score(option, self.previous)))
        return next(points for known, points in self._known if known is option)


def troubles(option: Recovery) -> int:
    """Its notices, such as of a stranded unit. Those of waivers are priced apart."""
    return len(option.plan.notices) - len(option.scenario.waivers)


def best(options: Sequence[Recovery], running_late: Recovery, scores: Scores) -> Recovery:
    """By `score`, of those that harm no more than running late."""
    allowed = (option for option in options if option.figures.harm <= running_late.figures.harm)
    return min(allowed, key=scores.of)


def ranked(options: Sequence[Recovery], running_late: Recovery, scores: Scores) -> list[Recovery]:
    """The best, and then others by `score`. Those that add no real choice are left out.

    A waiver or a path may be refused, so a way that does without is offered too, unless it strands more units.
    """
    ordered = sorted(options, key=scores.of)
    first = best(ordered, running_late, scores)
    kept = [first]
    if first.figures.waivers:
        kept.append(best([option for option in ordered if not option.figures.waivers], running_late, scores))
    sound = (option for option in ordered if troubles(option) <= troubles(first))
    sparing = min(sound, key=lambda option: option.figures.new_paths)
    if all(sparing.figures.new_paths < other.figures.new_paths for other in kept):
        kept.append(sparing)
    # Far more changes than the first needs are the mark of a search that ran out of time.
    calm = (option for option in ordered if option.figures.changes <= 2 * first.figures.changes + MORE_CHANGES)
    # Where a way that does without has taken a place, it is that of running late and not that of another remedy.
    is_crowded = len(kept) > 1
    for option in sorted(calm, key=lambda option: is_crowded and option.way == "run_late"):
        if all(option.title != other.title and _is_a_choice(option.figures, other.figures) for other in kept):
            kept.append(option)
    others = [option for option in ordered if any(option is other for other in kept[1:MOST_OPTIONS])]
    return [first, *(_told_apart(option, [first, *others]) for option in others)]


def _told_apart(option: Recovery, offered: Sequence[Recovery]) -> Recovery:
    """Only a way that is there for its paths can have the title of another."""
    twins = (other for other in offered if other.title == option.title)
    if not any(option.figures.new_paths < other.figures.new_paths for other in twins):
        return option
    if option.figures.new_paths:
        note = Text("with fewer new paths", "少申请运行线")
    else:
        note = Text("with no new path", "无需申请运行线")
    return replace(option, title=Text(f"{option.title}, {note}", f"{option.title.zh}（{note.zh}）"))


def _is_a_choice(one: RecoveryFigures, better: RecoveryFigures) -> bool:
    """Whether a dispatcher might prefer it: it is clearly better at something."""
    return (
        one.minutes_late <= better.minutes_late - CLEARLY_SOONER
        or one.cancelled < better.cancelled
        or one.harm[0] < better.harm[0]
        or one.standbys_released < better.standbys_released
        or one.changes < better.changes
        or one.empty_km <= better.empty_km - CLEARLY_FEWER_KM
    )
