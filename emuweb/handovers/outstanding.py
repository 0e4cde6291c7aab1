"""What the next shift inherits: the day's state, what holds, what waits, and the units to watch."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator

from emuweb.days.services.inputs import reported_from
from emuweb.days.services.overview import Overview
from emuweb.days.services.paths import needed_paths
from emuweb.days.services.reported import WITH_AN_END
from emuweb.handovers.events import described
from emuweb.handovers.lines import Line, name_of, noted
from emuweb.planning.models import Disruption, IssuedOrder
from emuweb.planning.wording import joined
from scheduler import Restriction, Text, dispatch, to_datetime

IN_FULL = 15  # orders
ON_A_LINE_EACH = ("train_failed", "release_standby")  # the other reports about trains share one


def state(day: Overview) -> Iterator[Text]:
    date = f"{day.date:%m-%d}"
    if (held := day.publication) is None:
        yield Text(f"No plan is in force for {date}.", f"{date} 没有执行中的计划。")
    elif held.is_carried_over:
        yield Text(f"{date} runs by the look-ahead of the day before.", f"{date} 按前一日的预排执行。")
    else:
        yield Text(f"Version {held.number} of {date} is in force.", f"{date} 执行第 {held.number} 版计划。")
    if (run := day.punctuality) and any(run):
        yield Text(
            f"Trains late: {run.trains_late}, by {run.minutes_late:,} min in all. "
            f"Cancelled: {run.cancelled}. Cut short: {run.cut_short}.",
            f"晚点 {run.trains_late} 列，共 {run.minutes_late:,} 分钟；"
            f"停运 {run.cancelled} 列；区段停运 {run.cut_short} 列。",
        )
    if day.stale:
        yield Text("The plan in force has yet to take in the latest changes.", "执行中的计划尚未反映最新变化。")
    if day.tomorrow and day.tomorrow.must_be_replanned:
        yield Text("The next day must be re-planned.", "次日计划需要调整。")
    if day.left_open:
        yield Text(f"{day.left_open:%m-%d} is not closed yet.", f"{day.left_open:%m-%d} 尚未结转。")


def holding(day: Overview) -> Iterator[Line]:
    if day.day is None:
        return
    now, unanswered = to_datetime(day.date, day.clock), day.open_disruptions
    later = reported_from(day.date).filter(date__gte=day.date + dt.timedelta(day.day.scenario.days))
    rows = [row for row in day.day.disruptions if not row.withdrawn and _holds(day, row)]
    for row in (row for row in (*rows, *later) if not row.record.train or row.kind in ON_A_LINE_EACH):
        text = noted(described(row), row.note)
        if row in unanswered:
            text = Text(f"{text}. Not yet planned for", f"{text.zh}。尚未调整计划")
        yield Line(text, row.reported_at, name_of(row.reported_by))
    if trains := [described(row) for row in (*rows, *later) if row.record.train and row.kind not in ON_A_LINE_EACH]:
        yield Line(joined(trains))
    booked = day.day.timetabled
    records = [
        *(dispatch.Disruption("closure", **vars(row)) for row in booked.closures),
        *(
            dispatch.Disruption("track_closure", depot=row.depot, tracks=(row.track,), start=row.start, end=row.end)
            for row in booked.track_closures
        ),
    ]
    yield from (Line(record.describe()) for record in records if (record.end or dt.datetime.max) > now)
    trips = day.day.scenario.trips
    for lost in day.uncovered:
        if (trip := trips.get((lost.train, lost.date))) and trip.end > day.clock:
            name = f"{lost.train} {to_datetime(day.date, trip.start):%m-%d %H:%M}"
            yield Line(Text(f"{name} has no unit: {lost.reason}", f"{name} 未担当：{lost.reason.zh}"))
    for crossing in day.crossings:
        names = ", ".join(touch.trip.train for touch in crossing.touches)
        yield Line(Text(f"Still planned into a closure: {names}", f"仍将驶入封锁区间：{names}"))


def _holds(day: Overview, row: Disruption) -> bool:
    assert day.day
    record, scenario = row.record, day.day.scenario
    if row.is_actual_time:
        return False
    if row.kind in WITH_AN_END:
        return row.pk in day.endable
    if row.kind in ("tow", "waiver"):
        own = day.stored.plan.activities.get(record.unit, ()) if day.stored else ()
        return not any(act.rescue and act.end <= day.clock for act in own)
    if row.kind == "release_standby":  # the next shift has no standby for the rest of its spell
        spells = (trip for trip in day.day.timetabled.trips.values() if trip.kind == "standby")
        ours = (trip for trip in spells if trip.date == (record.date or row.date) and record.train in ("", trip.train))
        return any(trip.end > day.clock for trip in ours)
    if record.train:
        key = record.train, record.date or row.date
        trip = scenario.trips.get(key) or day.day.timetabled.trips.get(key)
        return trip is not None and trip.end > day.clock
    return row.kind == "depot_tracks" or row in day.open_disruptions


def waiting(day: Overview) -> Iterator[Line]:
    """The nearest orders in full and the others by number, so that they leave room on the page."""

    def number(order: IssuedOrder) -> str:
        issued = order.publication.date
        return str(order.number) if issued == day.date else f"{issued:%m-%d} · {order.number}"

    for order in day.waiting_orders[:IN_FULL]:
        party, text = order.party_label, order.text
        yield Line(
            Text(f"No. {number(order)}, {party}: {text}", f"{number(order)} 号，{party.zh}：{text.zh}"), order.time
        )
    for key, party in dispatch.PARTIES.items():
        if later := [order for order in day.waiting_orders[IN_FULL:] if order.party == key]:
            numbers = ", ".join(map(number, sorted(later, key=lambda order: order.pk)))
            yield Line(Text(f"{party}, further orders: {numbers}", f"{party.zh}，其余命令：{numbers}"), later[0].time)
    states = {
        "open": Text("is not asked for yet", "尚未申请"),
        "asked": Text("is asked for, and not granted yet", "已申请，尚未批准"),
        "refused": Text("is refused", "未获批准"),
    }
    for path in needed_paths(day.stored) if day.stored and day.day else ():
        if path.state in states and path.run.start >= day.clock:
            run, units, how = f"{path.run.origin} → {path.run.destination}", "+".join(path.units), states[path.state]
            yield Line(Text(f"The path {run} for {units} {how}", f"{units} 的运行线 {run} {how.zh}"), path.departure)


def units_to_watch(day: Overview) -> Iterator[Text]:
    if day.day is None:
        return
    scenario, now = day.day.scenario, to_datetime(day.date, day.clock)
    for stranded in day.stranded:
        yield _about(stranded.unit, stranded.reason)
    yield from (start.text for start in day.misplaced)
    for usage, reason in day.to_decide:
        km, hours = f"{usage.km:,}", f"{usage.hours:.0f}"
        used = Text(f"{km} km and {hours} h by the end of the day", f"至日终 {km} 公里、{hours} 小时")
        yield _about(usage.unit.name, noted(reason, used))
    for outage in scenario.outages:
        if (outage.end or dt.datetime.max) > now:
            record = dispatch.Disruption("unit_failed", unit=outage.unit, start=outage.start, end=outage.end)
            yield noted(record.describe(), outage.reason)
    for unit, waivers in scenario.waivers_by_unit.items():
        since, waiver = waivers[-1]
        own = day.stored.plan.activities.get(unit, ()) if day.stored else ()
        if not any(act.is_inspection and since <= act.start <= day.clock for act in own):
            yield waiver.describe()
    yield from (_about(row.unit, _barred(row)) for row in scenario.restrictions if row.holds_on(day.date))
    for spares in day.spares:
        if len(spares.fit) < spares.wanted:
            fit, wanted = len(spares.fit), spares.wanted
            short = Text(f"spares that are fit: {fit} of {wanted}", f"可用备用车 {fit} 组，应有 {wanted} 组")
            yield _about(spares.type, short)


def _about(name: str, text: Text) -> Text:
    return text if text.startswith(name) else Text(f"{name}: {text}", f"{name}：{text.zh}")


def _barred(row: Restriction) -> Text:
    line, trains = f"{row.origin}–{row.destination}", ", ".join(row.trains)
    parts = [
        (row.origin, Text(f"not on {line}", f"不得上线 {line}")),
        (row.trains, Text(f"not on {trains}", f"不得担当 {trains}")),
        (row.no_coupling, Text("not coupled", "不得重联")),
    ]
    return row.because(joined(text for holds, text in parts if holds))
