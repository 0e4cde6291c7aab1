"""The rule that forbids a roster."""

from __future__ import annotations

from typing import Literal, NamedTuple

from scheduler.model import Activity, Text

Rule = Literal[
    "turn",
    "outage",
    "restriction",
    "limit",
    "standby",
    "inspects",
    "tracks",
    "shift",
    "room",
    "night",
    "package",
    "work",
    "booking",
]

_SAID: dict[Rule, Text] = {
    "turn": Text("{unit} cannot get to {about} in time", "{unit} 赶不上 {about}"),
    "outage": Text("{unit} is out of service", "{unit} 已停用"),
    "restriction": Text("{unit} {about}", "{unit} {about}"),
    "limit": Text("{unit} would pass its km or hours limit", "{unit} 将超过里程或时间限额"),
    "standby": Text("{unit} would have too few km in hand for {about}", "{unit} 的剩余里程不足以担当 {about}"),
    "inspects": Text(
        "{unit} needs an inspection first, and {about} may not inspect it",
        "{unit} 须先检修，但{about}不承担该动车组的检修",
    ),
    "tracks": Text(
        "{unit} needs an inspection first, and {about} has no track free",
        "{unit} 须先检修，但{about}没有空闲的检修线",
    ),
    "shift": Text(
        "{unit} needs an inspection first, and no shift at {about} has room for it",
        "{unit} 须先检修，但{about}各班次均无法安排",
    ),
    "package": Text("{unit} would pass the limit of its {about}", "{unit} 将超过{about}的周期"),
    "work": Text("{unit} is held for its {about}", "{unit} 扣车做{about}"),
    "booking": Text("{unit} is booked for its {about}", "{unit} 已预约{about}"),
    "room": Text("{about} would have no room", "{about}存车能力不足"),
    "night": Text("{about} would have no room overnight", "{about}过夜能力不足"),
}


class Refusal(NamedTuple):
    rule: Rule
    unit: str
    about: str = ""  # a train, a place, or a `Text`

    @property
    def text(self) -> Text:
        said = _SAID[self.rule]
        about = self.about.zh if isinstance(self.about, Text) else self.about
        return Text(said.format(unit=self.unit, about=self.about), said.zh.format(unit=self.unit, about=about))


class Built(NamedTuple):
    """Where a rule forbids the roster, the activities are those that could be made."""

    activities: tuple[Activity, ...]
    refusal: Refusal | None
