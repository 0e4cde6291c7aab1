"""Things about an import that are no errors, but that a dispatcher would not want to find out later."""

from __future__ import annotations

from collections.abc import Iterator

from emuweb.fleet.services import fleet_date
from emuweb.imports.loading import Loading
from emuweb.timetables.amendments import lapsed
from emuweb.timetables.models import Timetable
from emuweb.timetables.uses import current_timetables
from emuweb.timetables.versions import amendments_of, content_of
from scheduler import Text, formats


def remarks_on(loading: Loading) -> Iterator[Text]:
    yield from _on_the_fleets_date(loading)
    yield from _on_later_timetables(loading)
    yield from _on_orders_in_force(loading)
    if units := ", ".join(loading.scenario.rescue_by_unit):
        yield Text(
            f"The table of rescues is not stored. Report the tow or waiver of {units} as a disruption.",
            f"回送安排表不会保存。请将 {units} 的救援回送或特许回送作为突发情况报告。",
        )
    if loading.scenario.path_answers or loading.scenario.waivers:
        yield Text(
            "The tables of path answers and waivers are not stored. Report each refusal or waiver as a disruption.",
            "运行线批复表和超期特许表不会保存。请将未获批准的运行线和特许作为突发情况逐项报告。",
        )
    if loading.scenario.days > 1:
        days = loading.scenario.days
        yield Text(
            f"The settings ask for a plan of {days} days. Choose that under Options when you plan.",
            f"设置中的计划天数为 {days} 天。请在编制计划时于“选项”中选择。",
        )


def remarks_on_orders(orders: list[formats.Order]) -> Iterator[Text]:
    now = fleet_date()
    for order in (order for order in orders if now and order.date < now):
        yield Text(
            f"The order is for {order.date}, and the fleet's state is already that of {now}. Is it an old order?",
            f"该命令的执行日期是 {order.date}，而车组状态已是 {now} 的。请核对是否为过期命令。",
        )


def _on_the_fleets_date(loading: Loading) -> Iterator[Text]:
    now, date = fleet_date(), loading.scenario.date
    if not now or date >= now or any(difference.is_emptied for difference in loading.differences if loading.whole):
        return
    if loading.fleet_date != now:
        yield Text(
            f"This sets the fleet's state back from {now} to {date}. Check the date.",
            f"车组状态将从 {now} 退回到 {date}，请核对日期。",
        )
    elif loading.versions:
        yield Text(
            f"The fleet's state is already that of {now}, so {date} is past. Check the date.",
            f"车组状态已是 {now} 的，{date} 已经过去，请核对日期。",
        )


def _on_later_timetables(loading: Loading) -> Iterator[Text]:
    for version in (version for version in loading.versions if version.daily):
        later = Timetable.objects.filter(in_force=True, ordered=False, date__gt=version.date).order_by("date")
        written = {other.date for other in loading.versions if other.amendments is None}
        dates = [str(row.date) for row in later if row not in loading.withdrawn and row.date not in written]
        if dates:
            shown = ", ".join(dates[:5]) + "…" * (len(dates) > 5)
            yield Text(
                f"Timetables stored for later dates stay in force, and come before this one: {shown}.",
                f"此后日期已有的时刻表继续执行，并优先于本时刻表：{shown}。",
            )


def _on_orders_in_force(loading: Loading) -> Iterator[Text]:
    if all(version.amendments is not None for version in loading.versions):
        return
    for order in reversed(current_timetables(loading.fleet_date)):
        if not order.ordered or order in loading.withdrawn:
            continue
        date, base = order.date, loading.base_on(order.date)
        if base != content_of(order.base):
            yield Text(
                f"The daily order for {date} stays in force: its cancellations and changes apply to this timetable.",
                f"{date} 的客调命令继续有效：其中的停运和变更同样适用于本时刻表。",
            )
            if names := ", ".join(lapsed(base, amendments_of(order), date)):
                yield Text(
                    f"That order changes trains that this timetable lacks on {date}. They will not run: {names}.",
                    f"该命令变更的以下车次在本时刻表的 {date} 中不存在，将不开行：{names}。",
                )
