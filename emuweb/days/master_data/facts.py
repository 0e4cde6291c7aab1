"""What has run under a plan in force is fact, and the stored data may not be edited to say otherwise."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

from django.utils import timezone

from emuweb.days.services.clock import wall_minute
from emuweb.days.services.inputs import ONE_DAY, in_force, is_closed, reported_from
from emuweb.days.services.reach import days_governed
from emuweb.fleet.services import fleet_date, reserve_units
from emuweb.planning.errors import Refused
from emuweb.planning.models import Publication
from emuweb.planning.wording import said
from emuweb.tables.signals import Rename
from emuweb.timetables.services import stored_scenario
from scheduler import DAY, Activity, Scenario, Text, Unit, absence_on, to_minute

AFTER_CLOSING = Text(
    "Make this change once the day is closed. If the unit has not run, book an outage for it, and plan again first.",
    "请在该日结转后再修改。如该动车组实际未运行，请先为其登记停用并重新编制计划。",
)
AS_A_REPORT = Text(
    "If it did not run as planned, report that as a disruption.", "如该车次未按计划运行，请作为突发情况报告。"
)
BETWEEN_PLANS = Text(
    "Make this change after a day is closed and before the next day's plan has begun.",
    "请在一日结转之后、次日计划开始执行之前修改。",
)
CLOSE_IT = Text(
    "Make this change once the day is closed. Until then, a track can be reported as closed.",
    "请在该日结转后再修改。在此之前，可报告股道封锁。",
)
NEW_LINE_FIRST = Text("Add its new link line first.", "请先添加新的走行线。")


class Contradiction(NamedTuple):
    name: str
    what: Text  # follows the name
    advice: Text


Found = dict[dt.date, list[Contradiction]]


def first_open_day() -> dt.date:
    """The eve of the fleet's date is still open if the fleet was imported ahead, and not written by closing it."""
    date = fleet_date()
    return date - ONE_DAY if date else dt.date.min


def plans_in_force() -> list[Publication]:
    """Those of open days."""
    published = Publication.objects.filter(date__gte=first_open_day()).select_related("plan")
    latest = {held.date: held for held in published.order_by("date", "number")}
    return [held for date, held in latest.items() if not is_closed(date)]


def contradictions() -> Found:
    """By open day, where the stored data disagrees with what has run."""
    return {held.date: list(Facts(held).contradictions()) for held in plans_in_force()}


def refuse_new(before: Found, rename: Rename | None) -> None:
    for date, found in contradictions().items():
        if date not in before:
            continue
        names = {rename.old: rename.new} if rename else {}
        known = {(name, row.what) for row in before[date] for name in (row.name, names.get(row.name))}
        if new := [row for row in found if (row.name, row.what) not in known]:
            raise Refused(said(_refusal(date, new)))


def _refusal(date: dt.date, found: list[Contradiction]) -> Text:
    first = found[0]
    alike = [row.name for row in found if row.what == first.what]
    names, more = ", ".join(alike[:5]), len(alike) - 5
    return Text(
        f"Nothing was changed. The plan in force on {date} has begun, and this would "
        f"{first.what.format(names + f' and {more} more' * (more > 0))}. {first.advice}",
        f"未作任何修改。{date} 的计划已开始执行，此修改会"
        f"{first.what.zh.format(names + f' 等 {len(alike)} 个' * (more > 0))}。{first.advice.zh}",
    )


class Facts:
    """A day's plan in force, against the data as it is now stored."""

    def __init__(self, held: Publication) -> None:
        self.planned, self.plan = held.plan.scenario, held.plan.plan
        date, stored_for = held.date, fleet_date() or held.date
        clock = to_minute(date, timezone.now())
        is_past = clock >= self.planned.start + DAY
        follows_open_day = stored_for < date and in_force(date - ONE_DAY) is not None
        self.starts_from_stored_fleet = stored_for <= date and not follows_open_day
        self.is_superseded = is_past and stored_for > date
        # On a past day that is rehearsed, the clock does not say how far the dispatcher has got. Any unit may have run,
        # unless the plan was only carried over. But a timetable may still be corrected for trains that are not frozen.
        self.now = max(self.plan.now or 0, wall_minute(self.planned) or 0)
        self.days = days_governed(held.plan)
        may_be_over = is_past and self.starts_from_stored_fleet and not held.is_carried_over
        self.units_until = max(self.now, (self.planned.start + DAY) * may_be_over)

    def contradictions(self) -> Iterator[Contradiction]:
        begun = self._begun(self.units_until)
        if not begun or self.is_superseded:
            return
        live = stored_scenario(date=self.planned.date)
        if 2 * len(self.planned.station_by_name.keys() - live.station_by_name.keys()) > len(
            self.planned.station_by_name
        ):
            return  # another railway has taken its place, so nothing of the plan can be misread
        yield from self._of_units(live, begun)
        yield from self._of_yards(live)
        yield from self._of_trains(live, 0)
        for day in range(1, min(self.days, 1 + (self.now - self.planned.start) // DAY)):
            yield from self._of_trains(stored_scenario(date=live.date + day * ONE_DAY), day)
        places = {end for acts in begun.values() for act in acts for end in (act.origin, act.destination)}
        for place in sorted(places):
            is_known = place in live.station_by_name or live.is_depot(place)
            if not is_known or live.is_depot(place) != self.planned.is_depot(place):
                yield Contradiction(
                    place, Text("remove {}, where units have been", "删除动车组已到过的 {}"), BETWEEN_PLANS
                )
        for depot in live.depots:
            if not depot.links and self.planned.is_depot(depot.name):
                yield Contradiction(
                    depot.name, Text("leave {} without a link line", "使 {} 没有走行线"), NEW_LINE_FIRST
                )
        if live.start != self.planned.start:
            yield Contradiction("", Text("move the day break{}", "改变日界时刻{}"), BETWEEN_PLANS)

    def _begun(self, minute: int) -> dict[str, list[Activity]]:
        begun = {
            unit: [act for act in activities if act.frozen or act.start < minute]
            for unit, activities in self.plan.activities.items()
        }
        return {unit: activities for unit, activities in begun.items() if activities}

    def _of_units(self, live: Scenario, begun: dict[str, list[Activity]]) -> Iterator[Contradiction]:
        reserve = {unit.name for unit in reserve_units(date=live.date)}
        for name in sorted(begun):
            was, unit = self.planned.unit_by_name[name], live.unit_by_name.get(name)
            whats = [Text("remove {}, which it has put to work", "删除已投入运用的 {}")] * (unit is None)
            if name in reserve:
                whats.append(Text("hold {} in reserve, which it has put to work", "把已投入运用的 {} 转为备用"))
            if _is_away(live, name, begun[name]):
                whats.append(Text("have {} away on a day on which it has run", "使 {} 在已上线运行的当日离段"))
            lost = {act.package for act in begun[name] if act.is_work} - live.packages_of(was.type).keys()
            if unit and lost:
                what = Text("rename or remove a package that {} has had", "重命名或删除 {} 已做的作业包")
                yield Contradiction(name, what, BETWEEN_PLANS)
            if unit and unit.type != was.type:
                whats.append(Text("change the type of {}, which it has put to work", "改变已投入运用的 {} 的车型"))
            if unit and self.starts_from_stored_fleet and _standing(live, unit) != _standing(self.planned, was):
                whats.append(
                    Text("change where or in which formation {} began the day", "改变 {} 当日起始的位置或编组")
                )
            if unit and self.starts_from_stored_fleet and (unit.ready or 0) > max(begun[name][0].start, was.ready or 0):
                whats.append(Text("make {} ready only after it began its work", "使 {} 的可用时间晚于其已开始的任务"))
            yield from (Contradiction(name, what, AFTER_CLOSING) for what in whats)

    def _of_yards(self, live: Scenario) -> Iterator[Contradiction]:
        """A depot may give up its yard as a whole, since no later plan then speaks of its tracks."""
        made = [step for step in self.plan.shunting if (step.time or 0) < self.now and step.depot in live.yards]
        tracks = {(step.depot, step.track) for step in made} - {(row.depot, row.name) for row in live.tracks}
        lines = {(step.depot, step.line) for step in made if step.line}
        for _depot, name in sorted(tracks | lines - {(row.depot, row.name) for row in live.link_lines}):
            yield Contradiction(name, Text("remove {}, which its shunting has used", "删除调车已使用的 {}"), CLOSE_IT)

    def _of_trains(self, live: Scenario, day: int) -> Iterator[Contradiction]:
        reports = (row.record for row in reported_from(live.date).filter(kind="cancel"))
        cancelled = {(record.train, record.date) for record in reports}
        ran = {act.key: act for acts in self._begun(self.now).values() for act in acts if act.key}
        for key, act in sorted(ran.items()):
            if key[1] != live.date or key in cancelled:
                continue
            if not (trip := live.trips.get(key)):
                yield Contradiction(act.train, Text("remove {}, which has left", "删除已发车的 {}"), AS_A_REPORT)
            elif (trip.origin, trip.destination) != (act.origin, act.destination):
                yield Contradiction(
                    act.train, Text("reroute {}, which has left", "改变已发车的 {} 的起讫站"), AS_A_REPORT
                )
            elif act.start < self.now <= trip.start + day * DAY:
                yield Contradiction(act.train, Text("put off {}, which has left", "推迟已发车的 {}"), AS_A_REPORT)


def _is_away(live: Scenario, unit: str, begun: list[Activity]) -> bool:
    own = [row for row in live.absences if row.unit == unit]
    days = {act.date or live.date + (act.start - live.start) // DAY * ONE_DAY for act in begun if act.is_move}
    return any(absence_on(own, day) for day in days)


def _standing(scenario: Scenario, unit: Unit) -> tuple[str, set[str]]:
    """Its place and the units coupled to it. A label alone says nothing, and in a depot neither does a formation."""
    if not unit.formation or scenario.is_depot(unit.location):
        return unit.location, {unit.name}
    mates = (other for other in scenario.units if (other.location, other.formation) == (unit.location, unit.formation))
    return unit.location, {other.name for other in mates}
