"""A new name, carried into the plans, runs and reports of open days. Closed days keep the names that they had."""

from __future__ import annotations

import contextlib
import datetime as dt
from dataclasses import replace
from functools import cache
from typing import Any

from emuweb.days.master_data.facts import first_open_day, plans_in_force
from emuweb.days.master_data.names import knows_new_name, renamed
from emuweb.days.services.inputs import day_input, is_closed, reported_from
from emuweb.planning.errors import Refused
from emuweb.planning.models import AskedPath, Disruption, IssuedOrder, RecoveryOption, Run, Snapshot, StoredPlan
from emuweb.planning.models.plans import Subject
from emuweb.planning.models.snapshots import plan_at, scenario_at
from emuweb.planning.storing import prepare_plan
from emuweb.planning.wording import said
from emuweb.tables.services import renew_revision
from emuweb.tables.signals import Rename
from scheduler import InputError, Text, dispatch


class Renaming:
    """Made before the edit, to refuse it early and to note which plans are current."""

    def __init__(self, rename: Rename) -> None:
        self.rename, first = rename, first_open_day()
        closed = cache(is_closed)
        # A what-if and a night on its own are copies that stand alone.
        self.plans = [row for row in StoredPlan.objects.filter(date__gte=first, whatif=None) if not closed(row.date)]
        runs = Run.objects.filter(date__gte=first, whatif=None).exclude(kind=Run.Kind.NIGHT)
        self.runs = [row for row in runs if not closed(row.date)]
        self.reports = [row for row in reported_from(first) if not (row.last_date and closed(row.last_date))]
        self._require_calm()
        self._require_unknown()
        self.were_current = self._live_digests() if rename.alone else {}
        self._snapshots: dict[str, str] = {}
        self._copies: dict[int, int] = {}

    def carry_through(self) -> None:
        for report in self.reports:
            Disruption.objects.filter(pk=report.pk).update(details=self._details(report.details, report.date))
        for option in RecoveryOption.objects.filter(plan__in=self.plans).select_related("plan"):
            option.details = [self._details(details, option.plan.date) for details in option.details]
            option.save(update_fields=["details"])
        # Closing a day and planning the next go through plans in force, so the plans come before the digests.
        for stored in self.plans:
            plan = renamed(stored.plan, self._for(stored), stored.date, stored.scenario.start)
            fields = self._shared(stored) | {"document": Snapshot.keep(plan)}
            if stored.origin == StoredPlan.Origin.CARRIED_OVER:  # the day's own plan will start from its parent
                fields["parent"] = self._under_new_name(stored.parent_id)
            StoredPlan.objects.filter(pk=stored.pk).update(**fields)
        for run in self.runs:
            ran = run.ran and [[self._train(train, date), date] for train, date in run.ran]
            Run.objects.filter(pk=run.pk).update(**self._shared(run), ran=ran)
        self._rename_in_orders()
        self._rename_in_paths()
        renew_revision()
        for span, digest in self._live_digests().items() if self.were_current else ():
            for model in (StoredPlan, Run):
                current = model.objects.filter(date=span[0], days=span[1], live_digest=self.were_current.get(span))
                current.update(live_digest=digest)

    def _rename_in_orders(self) -> None:
        """Their words stay. What they settle follows the name, so that later orders still countermand them."""
        orders = list(IssuedOrder.objects.filter(date__gte=first_open_day(), countermanded_by=None))
        for order in orders:
            is_renamed = self.rename.kind == ("train" if order.kind == "train" else "unit")
            for subject in order.subjects if is_renamed and self.rename.on(order.date) else ():
                subject[1] = self.rename.new if subject[1] == self.rename.old else subject[1]
        IssuedOrder.objects.bulk_update(orders, ["subjects"], batch_size=200)

    def _rename_in_paths(self) -> None:
        asked = AskedPath.objects.filter(departure__gte=dt.datetime.combine(first_open_day(), dt.time()))
        for end in ("origin", "destination") if self.rename.kind == "place" else ():
            asked.filter(**{end: self.rename.old}).update(**{end: self.rename.new})

    def _require_calm(self) -> None:
        if run := next((run for run in self.runs if run.is_active), None):
            english = f"Run {run.pk} is planning with the old name. Wait until it ends, or stop it, and save again."
            raise Refused(said(Text(english, f"计算任务 {run.pk} 正在使用原名称。请等它结束或将其停止，再重新保存。")))

    def _require_unknown(self) -> None:
        """Two things under one name could never be told apart again."""
        new, back = self.rename.new, replace(self.rename, old=self.rename.new, new="\0")
        for held in plans_in_force():
            if knows_new_name(held.plan.scenario, self.rename):
                english = f"The plan in force on {held.date} still has another {new}. Re-plan and publish it first."
                chinese = f"{held.date} 执行中的计划里仍有另一个 {new}。请先调整计划并发布。"
                raise Refused(said(Text(english, chinese)))
        for report in self.reports:
            if renamed(report.record, back, report.date) != report.record:
                text = report.record.describe()
                english = f"The report “{text}” is about another {new}. Withdraw it first, or choose another name."
                raise Refused(said(Text(english, f"报告“{text.zh}”涉及另一个 {new}。请先撤销该报告，或改用其他名称。")))

    def _live_digests(self) -> dict[tuple[dt.date, int], str]:
        digests = {}
        for span in {(row.date, row.days) for row in (*self.plans, *self.runs) if row.live_digest}:
            with contextlib.suppress(InputError):
                digests[span] = day_input(*span).digest
        return digests

    def _for(self, subject: Subject) -> Rename:
        """A plan that sizes the fleet has units of its own, and runs its one day's timetable on both days."""
        if not subject.repeating:
            return self.rename
        holds = self.rename.on(subject.date) and (self.rename.kind != "unit" or bool(subject.scenario.units))
        return replace(self.rename, on=lambda _date: holds)

    def _shared(self, subject: Subject) -> dict[str, Any]:
        if subject.snapshot_id not in self._snapshots:
            scenario = renamed(scenario_at(subject.snapshot_id), self._for(subject), subject.date)
            self._snapshots[subject.snapshot_id] = Snapshot.keep(scenario)
        return {"snapshot": self._snapshots[subject.snapshot_id], "previous": self._under_new_name(subject.previous_id)}

    def _under_new_name(self, key: int | None) -> int | None:
        """A closed day's plan stays as it was. What is compared with it gets a renamed copy, which no list shows."""
        if key is None or any(stored.pk == key for stored in self.plans):
            return key
        if key not in self._copies:
            stored = StoredPlan.objects.get(pk=key)
            plan = renamed(plan_at(stored.document_id), self.rename, stored.date, stored.scenario.start)
            copy = prepare_plan(
                scenario=renamed(stored.scenario, self.rename, stored.date),
                plan=replace(plan, lower_bound=None),
                origin=stored.origin,
                parent=stored,
                discarded=True,
                created_by_id=stored.created_by_id,
            )
            copy.save()
            self._copies[key] = copy.pk
        return self._copies[key]

    def _details(self, details: dict[str, Any], date: dt.date) -> dict[str, Any]:
        record = dispatch.Disruption.from_json(details)
        after = renamed(record, self.rename, date)
        return details if after == record else after.to_json()

    def _train(self, train: str, date: str) -> str:
        is_renamed = (self.rename.kind, self.rename.old) == ("train", train)
        return self.rename.new if is_renamed and self.rename.on(dt.date.fromisoformat(date)) else train
