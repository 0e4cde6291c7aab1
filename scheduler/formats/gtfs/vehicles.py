"""What a feed says of its own vehicles: which trip each makes next, where they split, and how fast they turn."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise

from scheduler.formats.cells.words import listed
from scheduler.formats.gtfs.journeys import Run
from scheduler.formats.gtfs.source import Source
from scheduler.model import Rules, Text

Pairs = set[tuple[int, int]]  # places in a list of runs that is in order of departure

_TURNS = {
    "rule": Text("keep the rule, which may need more units", "仍按规则折返（可能多用车组）"),
    "feed": Text("give those stations the feed's shortest turn", "按数据中的最短折返时间设置这些车站"),
}


def tied(source: Source, runs: list[Run]) -> Pairs:
    """The runs of which transfers.txt says that one vehicle makes both."""
    ending, starting = ({run.trips[end].id: at for at, run in enumerate(runs) if not run.repeated} for end in (-1, 0))
    pairs = ((ending[one], starting[other]) for one, other in source.ties if one in ending and other in starting)
    return {(one, other) for one, other in pairs if one < other}


def with_blocks_as_tied(runs: list[Run], ties: Pairs) -> list[Run]:
    """Where a transfer leads from one block into another, the two vehicles swap the rest of their blocks."""
    blocks: dict[str, list[int]] = {}
    for at, run in enumerate(runs):
        blocks.setdefault(run.trips[0].block, []).append(at)
    runs = list(runs)
    onward, inward = Counter(one for one, _ in ties), Counter(other for _, other in ties)
    for one, other in sorted(ties):
        left, entered = runs[one].trips[0].block, runs[other].trips[0].block
        if left and entered and left != entered and onward[one] == inward[other] == 1:
            i, j = blocks[left].index(one) + 1, blocks[entered].index(other)
            blocks[left][i:], blocks[entered][j:] = blocks[entered][j:], blocks[left][i:]
            for block in (left, entered):
                for at in blocks[block]:
                    runs[at] = runs[at]._replace(trips=(runs[at].trips[0]._replace(block=block),))
    return runs


def note_splits(source: Source, runs: list[Run], links: Pairs) -> None:
    found = []
    for side, sign in ((0, "→"), (1, "←")):
        parts: dict[int, list[str]] = {}
        for link in sorted(links):
            parts.setdefault(link[side], []).append(runs[link[1 - side]].trips[0].id)
        found += [
            f"{runs[at].trips[0].id} {sign} {' + '.join(own)} ({runs[at].journey.stations[side - 1]})"
            for at, own in parts.items()
            if len(own) > 1
        ]
    if found:
        source.log.note_file(
            source.file("trips"),
            f"some trains split or join on the way: {listed(found)}. Each part is planned as a train of one unit, with "
            "a full turn before it, so the fleet may differ from the operator's",
            f"部分列车途中解编或重联：{listed(found).zh}。各段均按单组车的独立车次编排并留足折返时间，车组数可能与实际不同",
        )


def short_turns(source: Source, runs: list[Run]) -> dict[str, int]:
    """By station, the minutes of the feed's shortest turn, if that beats the rule and the user wants it."""
    blocks: dict[str, list[int]] = {}
    for at, run in enumerate(runs):
        if run.trips[0].block and not run.repeated:
            blocks.setdefault(run.trips[0].block, []).append(at)
    rule, turns, rings = Rules().turnaround_min, dict[str, int](), set()
    for one, other in sorted(tied(source, runs).union(*map(pairwise, blocks.values()))):
        before, after = runs[one].journey, runs[other].journey
        station, minutes = before.stations[-1], after.start // 60 - before.end // 60
        if station == after.stations[0] and 0 <= minutes < turns.get(station, rule):
            turns[station] = minutes
            rings |= {station} if station == before.stations[0] == after.stations[-1] else set()
    en = listed(f"{name} {turns[name]} min{' between laps of a ring' * (name in rings)}" for name in turns)
    zh = listed(f"{name} {turns[name]} 分钟{'（环线两圈之间）' * (name in rings)}" for name in turns).zh
    doubt = Text(
        f"the feed's own vehicles turn faster than turnaround_min, which is {rule} min: {en}",
        f"数据中的车组折返快于规则 turnaround_min 的 {rule} 分钟：{zh}",
    )
    return turns if turns and source.ask("trips", "short_turns", doubt, _TURNS, "rule") == "feed" else {}
