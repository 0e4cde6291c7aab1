"""The less tidy forms of a duty, and the cancellations that are reported because they cannot be applied."""

import contextlib

import pytest

from scheduler import InputError, formats
from tests.scheduler.formats.test_orders import HEAD, STANDING, order, running

ON = "2026年03月04日，"
PAIR = "CRH380A-2501+2502：0G5—G5—G6—0G8；担当局：甲"
TIMES = "G5次：甲(5G)13:00开、丙(IIG)13:30/32、乙(2G)14:00到。  G6次：乙(2G)15:00开、甲(6G)16:00到。"
OTHER = "CRH380A-2503：G1—G14/3；担当局：甲  G1次：甲(5G)08:00开、乙09:00到。"


def read(text):
    return formats.read_order("order.txt", HEAD + text, STANDING)


@pytest.mark.parametrize(
    "item",
    [
        f"{ON}{PAIR}  {TIMES}{ON}{OTHER}",
        f"临时定点列车：(1)、{ON}{PAIR}  {TIMES}(2)、{ON}{OTHER}。",
        f"临时定点列车：\n（1）{ON}{PAIR}\n{TIMES}\n（2）{ON}{OTHER}",
        f"临客：①{ON}{PAIR}。\n{TIMES}②{ON}{OTHER}",
        f"根据第12号电报，加开以下列车：(1)、{ON}{OTHER}(2)、{ON}{PAIR}。",
        f"临时定点列车：(1)、{ON}{OTHER}(2)、{ON}\n3\t{PAIR}  {TIMES}",
        f"{ON}{OTHER}{ON}CRH380A-2501、2502(重联)：0G5—G5—\n3\tG6—0G8。请各站做好准备。",
    ],
)
def test_duties_within_an_item_and_with_their_times(item):
    made = read(f"2、{item}")
    assert {duty.trains for duty in made.duties} == {("G5", "G6"), ("G1", "G14/3")}
    assert [(change.train, change.after) for change in made.changes] == [("G5", "16"), ("G6", "16")]
    assert made.doubts == () and {duty.item for duty in made.duties} <= {"2", "3"}


@pytest.mark.parametrize(
    "chain",
    [
        *(f"0G1(停运)-G1(停运)-G14/3(停运){mark}0G5-G5-G6" for mark in ("，", ",", "；", "、", " ", "", "。")),
        "G5-G6，G1（停运）、G14/3【停运】",
        "G1-G14/3：停运；高峰线-G5 G6",
        "G1(今日停运)-G14/3(停开)-周末线-G5-G6高峰线",
    ],
)
def test_cancelled_runs_beside_those_that_run(chain):
    made = order(f"CRH380A-2501：{chain}。")
    assert (set(running(made.scenario)), made.doubts) == ({"G5", "G6", "备1"}, ())


@pytest.mark.parametrize(
    "item",
    [
        f"{ON}CRH380A-2502：G5-G6停运。",
        f"{ON}CRH380A-2502：G5，G6：停运。",
        f"{ON}CRH380A-2502：周末线(停运)-G5-G6。",
        f"{ON}CRH380A-2502(停运)：G5-G6。",
        f"{ON}CRH380A-2502：G5-G6。以上列车停 运。",
        f"{ON}CRH380A-2502：G5-G6  G5次：甲13:00开，乙站以远停运。",
        f"{ON}CRH380A-2502：G5{'-0G5' * 3000}-G6(停运)。",
        f"{ON}null-null：G5-G6：停运；担当局：武汉。",
        f"{ON}null-null：G1：停运。",
        f"{ON}G5-G6：停运。",
        f"以下交路停运：(1)、{ON}CRH380A-2501+2502：G5-G6。",
        f"以下交路停运：\n(1)、{ON}CRH380A-2501+2502：G5。\n(2)、{ON}CRH380A-2501+2502：G6。",
        "因暴雨，城际列车全部停开。",
        "城际列车明日不再开行。",
        "G5、G6次明日歇一天。",
        "ｇ１３次另行通知。",
        f"{ON}null-null：G5-G6(撤销)。",
        f"{ON}CRH380A-2502：G5(歇班)-G6。",
        f"{ON}CRH380A-2502：G5-拿掉G6。",
        f"{ON}CRH380A-2502：G5-G6(甲～乙间不跑)。",
    ],
    ids=lambda item: "",
)
def test_a_cancellation_that_is_unclear_or_contradicted_is_a_doubt(item):
    made = read(f"1、{ON}CRH380A-2503：G1-G14/3；担当局：甲。\n2、{item}")
    assert (made.changes, [doubt.item for doubt in made.doubts]) == ((), ["2"])


@pytest.mark.parametrize("line", ["G5次停运。", "G5次歇一天。"])
def test_a_cancellation_in_the_head_is_a_doubt(line):
    (doubt,) = read(f"{line}\n1、{ON}CRH380A-2503：G1-G14/3。").doubts
    assert doubt.source == line


def test_prose_that_wraps_after_a_date_keeps_it():
    (doubt,) = read(f"1、{ON}\nG5次停运。\n2、{ON}CRH380A-2503：G1-G14/3。").doubts
    assert doubt.source == f"{ON}\nG5次停运。"


@pytest.mark.parametrize("piece", ["第", "第1", "(", "1", "。 ", "线", "G1次:", "1日 ", ON, "话\n"])
def test_long_repetitions_come_to_an_end(piece):
    """A pattern that goes back over its text would take minutes here."""
    long = piece * (50_000 // len(piece))
    assert read(f"{long}\n1、{ON}CRH380A-2503：G1。").duties[0].trains == ("G1",)
    with contextlib.suppress(InputError):
        assert read(f"1、{ON}CRH380A-2503：G1{long}").changes == ()
