"""What others allow or deny on a disrupted day: control's answers on paths, and waivers of a unit's limits."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass

from scheduler.model.text import Text


@dataclass(frozen=True)
class PathAnswer:
    """About the empty runs that need a path, go from one place to the other, and leave from `start` until `end`.

    Blank ends mean every such run. A grant needs no notice, and gives way only to a refusal that names its ends.
    """

    start: dt.datetime
    end: dt.datetime | None = None
    origin: str = ""
    destination: str = ""
    granted: bool = False


@dataclass(frozen=True)
class Waiver:
    """The unit may pass its routine limits by so much, until the first inspection that begins from `start` on.

    It never leaves the unit more in hand than an inspection would. A later waiver takes its place.
    """

    unit: str
    km: int = 0
    minutes: int = 0
    waived_by: str = ""  # blank: it is only proposed
    start: dt.datetime | None = None  # None: the plan's start

    def describe(self) -> Text:
        parts = [Text(f"{self.km:,} km", f"{self.km:,} 公里")] if self.km else []
        parts += [Text(f"{self.minutes} min", f"{self.minutes} 分钟")] if self.minutes else []
        amount = Text(" and ".join(parts), "、".join(part.zh for part in parts))
        if self.waived_by:
            leave = Text(f"under a waiver from {self.waived_by}", f"批准人 {self.waived_by}")
        else:
            leave = Text("if a waiver is given", "尚待批准")
        return Text(
            f"{self.unit} may pass its limit by {amount} until its next inspection, {leave}",
            f"{self.unit} 在下次检修前可超出一级修周期 {amount.zh}，{leave.zh}",
        )
