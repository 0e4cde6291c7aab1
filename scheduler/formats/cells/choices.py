"""Cells that hold one of a few words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from scheduler.formats.cells.words import fold, shown
from scheduler.formats.log import CellError

Choices = Mapping[Any, str]
"""By value, the words that mean it. The first is the one that messages name."""

FLAGS: Choices = {True: "true yes y on 1 是 开 允许", False: "false no n off 0 否 关 不允许"}
TRAIN_KINDS: Choices = {
    "passenger": "passenger train service revenue regular express 载客 客运 旅客 旅客列车 客车 运营 图定 普通 高速 高铁"
    " 动车 动车组 城际 临客",
    "proving": "proving provingrun routeproving 确认 确认车 确认列车 动检 动检车",
    "standby": "standby spare hotspare hotstandby reserve 热备 热备车 热备车组 备用 备用车",
}
POSITIONS: Choices = {"W": "w west 西 西端 西侧 西头 西列位", "E": "e east 东 东端 东侧 东头 东列位"}
STEP_KINDS: Choices = {"stand": "stand 停放", "arrive": "arrive 入所", "shunt": "shunt 调车", "depart": "depart 出所"}
ABSENCE_KINDS: Choices = {
    "works": "works overhaul attheworks 送厂检修 送厂 送修 返厂 厂修 高级修 三级修 四级修 五级修",
    "lent": "lent lentout loanedout 借出 外借 调出",
    "borrowed": "borrowed 借入 借用 调入",
}


def read_choice(cell: str, choices: Choices) -> Any:
    for value, words in choices.items():
        if fold(cell) in words.split():
            return value
    names = [words.split()[0] for words in choices.values()]
    raise CellError(f"{shown(cell)} must be {' or '.join(names)}", f"{shown(cell)}应为 {' 或 '.join(names)}")
