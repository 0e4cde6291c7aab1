"""What the chart of tracks and the schematic are drawn from: one depot's shunting, as plain data for the browser."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from emuweb.planning.wording import said
from emuweb.yard.shunting import Shunting
from scheduler import (
    DAY,
    NEVER,
    RULE_LABELS,
    Fault,
    Scenario,
    ShuntingStep,
    Text,
    Track,
    TrackClosure,
    TrackStay,
    to_minute,
    work_text,
)

Data = dict[str, Any]
HOUR = 60
MORNING = 10 * HOUR  # by then the night's formations have left


def _by_number(track: Track) -> list[tuple[str, int]]:
    """So that track 2 comes before track 10."""
    return [(word, int(number or -1)) for word, number in re.findall(r"(\D*)(\d{0,9})", track.name)]


@dataclass(frozen=True)
class YardChart:
    shunting: Shunting
    depot: str
    clock: float | None = None  # the time now, on the plan's clock
    reopening: Mapping[TrackClosure, str] = field(default_factory=dict)  # the address at which a closure is ended

    def data(self) -> Data:
        source, (first, last) = self.shunting.source, self.span
        return {
            "date": source.date,
            "first": first,
            "last": last,
            "opening": self._opening(),
            "nights": list(source.nights) if isinstance(source, Scenario) else [],
            "now": self.shunting.plan.now,
            "clock": self.clock,
            "busiest": self._busiest_minute(),
            "tracks": [self._track(row) for row in sorted(source.tracks, key=_by_number) if row.depot == self.depot],
            "lines": [
                {"name": row.name, "throats": row.throats} for row in source.link_lines if row.depot == self.depot
            ],
            "stays": [self._stay(stays) for stays in self._formations()],
            "moves": self.moves,
            "faults": self.faults,
        }

    @cached_property
    def stays(self) -> list[TrackStay]:
        return [stay for stay in self.shunting.report.stays if stay.depot == self.depot]

    @cached_property
    def span(self) -> tuple[int, int]:
        source = self.shunting.source
        times = [move[end] for move in self.moves for end in ("start", "end")]
        times += [at for task in self.shunting.report.work for at in (task.start, task.end) if at is not None]
        times += [source.start, source.end] if isinstance(source, Scenario) else []
        return min(times, default=18 * HOUR) // HOUR * HOUR - HOUR, max(times, default=DAY) // HOUR * HOUR + 2 * HOUR

    @cached_property
    def moves(self) -> list[Data]:
        """The shunting moves, and the runs for as long as they are on their link lines."""
        left = {stay.left: self._place(stay.came) for stay in self.stays}
        moves = [
            {"units": move.step.units, "start": move.start, "end": move.end, "throat": move.step.throat}
            | {"from": left.get(move.step), "to": self._place(move.step)}
            for move in self.shunting.report.shunts
            if move.step.depot == self.depot
        ]
        minutes = {line.name: line.minutes for line in self.shunting.source.link_lines if line.depot == self.depot}
        for step in self.shunting.plan.shunting:
            if step.depot == self.depot and step.time is not None and step.kind != "shunt":
                held = max(minutes.get(step.line, 0), 1)
                start, end = (step.time - held, "to") if step.kind == "arrive" else (step.time, "from")
                moves.append(
                    {
                        "units": step.units,
                        "start": start,
                        "end": start + held,
                        "line": step.line,
                        end: self._place(step),
                    }
                )
        return moves

    @cached_property
    def faults(self) -> list[Data]:
        """A fault that names no track is drawn where its unit stands."""
        return [self._fault(fault) for fault in self.shunting.report.faults if fault.place == self.depot]

    @property
    def facts(self) -> list[Text]:
        """What breaks a rule but cannot be helped. While the plan runs, what is over is left out."""
        since = self.clock if self.clock is not None and self.clock < self.span[1] else -NEVER
        return [
            notice.message
            for notice in self.shunting.report.notices
            if notice.rule != "unplaced" and notice.place == self.depot and (notice.until or NEVER) > since
        ]

    def _fault(self, fault: Fault) -> Data:
        start = self.span[0] if fault.minute is None else fault.minute
        standing = (stay.track for stay in self.stays if stay.unit in fault.units and start <= stay.end)
        return {
            "rule": said(RULE_LABELS[fault.rule]),
            "message": said(fault.message),
            "units": fault.units,
            "track": fault.track or next(standing, ""),
            "start": start,
            "end": self.span[1] if fault.until is None else fault.until,
        }

    def _track(self, track: Track) -> Data:
        date = self.shunting.source.date
        closures = [
            {"start": to_minute(date, row.start), "end": row.end and to_minute(date, row.end)}
            | {"reopen": self.reopening.get(row)}
            for row in self.shunting.source.track_closures
            if (row.depot, row.track) == (track.depot, track.name)
        ]
        works = [said(work_text(work)) for work in track.works]
        return vars(track) | {"works": works, "inShed": "inspection" in track.works, "closures": closures}

    def _formations(self) -> list[list[TrackStay]]:
        """Units that come and leave together share a bar."""
        together = defaultdict(list)
        for stay in self.stays:
            together[stay.came, stay.left].append(stay)
        return [sorted(stays, key=lambda stay: stay.position != "W") for stays in together.values()]

    def _stay(self, stays: list[TrackStay]) -> Data:
        stay, (first, last), now = stays[0], self.span, self.shunting.plan.now
        units, came = [each.unit for each in stays], stay.came
        works = {
            (task.start, task.end, said(work_text(task.work)))
            for task in self.shunting.report.work
            if task.unit in units and task.track == stay.track and task.start is not None
            if stay.start <= task.start < stay.end
        }
        enters = first if came.time is None else came.time
        return {
            "units": units,
            "track": stay.track,
            "position": stay.position if len(units) == 1 else "",
            "shortCars": self.shunting.cars(stay.unit) if len(came.units) == 1 else None,
            "enters": enters,
            "start": max(stay.start, first),
            "end": min(stay.end, last),
            "came": self._end(came, stay.unit, self._origins.get((came, stay.unit), came)),
            "goes": self._end(stay.left, stay.unit, stay.left) if stay.left else {"kind": "stays"},
            "works": [{"start": start, "end": end, "name": name} for start, end, name in sorted(works)],
            "frozen": stay.end <= (-NEVER if now is None else now),
            "byHand": came.by_hand,
        }

    @cached_property
    def _origins(self) -> dict[tuple[ShuntingStep | None, str], ShuntingStep]:
        """By a move and its unit, the step that had brought the unit to the track that it leaves."""
        return {(stay.left, stay.unit): stay.came for stay in self.stays}

    def _end(self, step: ShuntingStep, unit: str, other_place: ShuntingStep) -> Data:
        if step.kind == "stand":
            return {"kind": "stand"}
        about = {"kind": step.kind, "time": step.time, "line": step.line, "throat": step.throat}
        return about | (
            self._place(other_place) if step.kind == "shunt" else {"train": self.shunting.train(step, unit)}
        )

    @staticmethod
    def _place(step: ShuntingStep) -> Data:
        return {"track": step.track, "position": step.position}

    def _opening(self) -> tuple[int, int]:
        """From the clock until the morning if the plan is running, and else the hours that hold most of its moves."""
        first, last = self.span
        if self.clock is not None and first < self.clock < last:
            start = int(self.clock) - 2 * HOUR
            end = min(last, start + max((MORNING - start) % DAY, 12 * HOUR))
            return max(first, min(start, end - 12 * HOUR)), end
        times = sorted(move["start"] for move in self.moves) or [first]
        odd = len(times) // 25
        start = max(first, times[odd] - HOUR)
        return start, min(last, times[-1 - odd] + 2 * HOUR, start + DAY + 6 * HOUR)

    def _busiest_minute(self) -> int:
        """Where the schematic opens, unless the plan is running: when the most units are in the yard and at work."""

        def load(minute: int) -> int:
            working = (task for task in self.shunting.report.work if task.depot == self.depot and task.track)
            at_work = sum((task.start or 0) <= minute < (task.end or 0) for task in working)
            return 2 * at_work + sum(stay.start <= minute < stay.end for stay in self.stays)

        return max(range(*self.span, HOUR // 2), key=load)
