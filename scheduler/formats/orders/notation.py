"""One duty of an order, such as `2019年07月11日，CRH380B-9351+9352：0G9001-G9001-G9005(停运)-0G9002。`"""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from typing import NamedTuple

DATE = r"(?:(?:\d{4} ?年 ?)?\d\d? ?月 ?\d\d? ?日|\d{4}[-/.]\d\d?[-/.]\d\d?)"
STANDBY = "热备"
_UNIT = r"(?:(?P<type>[^\s+:,。]{1,30}?) ?-+ ?)?(?P<number>\d{1,6}[a-z]?|null)"
_NOTE = r"\((?:[^()]|\([^()]*\))*\)"
_HEAD = rf"(?P<date>{DATE})?[,\s]*(?P<formation>[a-z\d][^:,。]{{0,80}}?) ?:"
_NAME = r"[a-z]{0,3}\d[a-z\d]{0,12}(?:/[a-z\d]{1,8}){0,8}"
_LABEL = r"\w{2}线"  # such as 周末线
_RUN = rf"(?P<label>[^\x00-\x7f]*) ?(?P<name>{_NAME})次?(?:{_LABEL})?"
_BETWEEN_RUNS = rf"(?<=[\d次])((?:{_NOTE}| )+)(?=0?[A-Z]{{1,2}}\d)"  # where the dash was left out
_TIMES = r"(?<![a-z\d/-])(?:0?[a-z]{1,2}\d[\d/]{0,20}次?|\d{1,5}次) ?:(?=[^:]{1,40}:\d\d)"  # G1次:甲(5G)11:30开
_BUREAU = r"[;,。(]? ?担当局? ?: ?([^;:,。)\s]*)\)?"
_CANCELLED = "(?:[今当本]日)?(?:停运|停开|取消|停驶|不开行?|停止运行)"
# Words that may mean the same, and are never acted on.
_CANCELLING = "撤[销消除]|作废|废止|暂[缓停]|缓开|停[发跑班]|[不免][再予]?(?:开|跑|运行|担当|上线|发车)|(?i:cancel)"
_PLAIN_NOTE = (
    rf"[^~-]+[~-]+[^~-]+|[\d:]*|{_LABEL}|[次当]日|重联|[单长短反]编|单组|周末|高峰|暑运|春运"  # or a run's ends
)
_LONGEST = 10_000  # characters of a duty with its times
_SIGNS = str.maketrans("—–―─−‐→[]【】〔〕", "-------()()()")


class Run(NamedTuple):
    name: str
    cancelled: bool


class Notation(NamedTuple):
    date: str
    units: tuple[tuple[str, str], ...]  # each one's type and number; none for null-null
    runs: tuple[Run, ...]
    cancelled: bool  # the whole duty
    standby: str  # the label with its notes, if the duty is a standby
    bureau: str
    unclear: str  # the first part that is none of these
    remark: str = ""  # sentences after the chain
    notes: tuple[str, ...] = ()  # runs with words beside them that are not known


class OrderDuty(NamedTuple):
    """A duty in the scenario's own names."""

    item: str
    date: dt.date
    type: str
    units: tuple[str, ...]  # none if the fleet lacks any of them
    trains: tuple[str, ...]
    paths: tuple[str, ...]
    chain: tuple[str, ...]  # trains, paths and link runs, in order


def begins_duty(line: str) -> bool:
    head = re.match(_HEAD, _plain(line[:200]), re.IGNORECASE)
    return bool(head and _units(head["formation"]))


def begins_times(line: str) -> bool:
    return bool(re.match(_TIMES, _plain(line[:200]), re.IGNORECASE))


def speaks_of_cancelling(text: str) -> bool:
    return bool(re.search(f"{_CANCELLED}|{_CANCELLING}", "".join(_plain(text).split())))


def train_numbers_in(prose: str) -> list[str]:
    return re.findall(r"(?<![A-Z\d])(?:[A-Z]{1,2}\d{1,5}(?:/\d{1,5}){0,8}|\d{1,5}(?=次))", _plain(prose).upper())


def read_duty(written: str) -> Notation:
    """A text of which `begins_duty` holds."""
    text = _plain(written[:_LONGEST])
    head = re.match(_HEAD, text, re.IGNORECASE)
    assert head
    body, *times = re.split(_TIMES, text[head.end() :], maxsplit=1, flags=re.IGNORECASE)
    bureau = re.search(_BUREAU, body)
    chain = _Chain(body.replace(bureau[0], ";") if bureau else body)
    if not chain.runs and times:
        chain.unclear.append(text[head.end() :])
    chain.unclear += [*filter(speaks_of_cancelling, times), written[_LONGEST:]]
    return Notation(
        date=head["date"] or "",
        units=tuple(unit for unit in _units(head["formation"]) if unit[1].lower() != "null"),
        runs=tuple(chain.runs),
        cancelled=chain.cancelled,
        standby=chain.standby,
        bureau=bureau[1] if bureau else "",
        unclear=head["formation"] if speaks_of_cancelling(head["formation"]) else chain.unclear[0],
        remark=",".join(chain.remarks),
        notes=tuple(chain.notes),
    )


class _Chain:
    """What follows the formation: clauses of runs, and perhaps a sentence."""

    def __init__(self, text: str) -> None:
        self.runs: list[Run] = []
        self.standby = ""
        self.unclear: list[str] = []
        self.remarks: list[str] = []
        self.notes: list[str] = []
        text, ends_cancelled = re.subn(rf"(?:^|[:;,。]) ?{_CANCELLED}$", "", text.strip("。.;, "))
        self.cancelled = bool(ends_cancelled)
        clauses = _split(re.sub(_BETWEEN_RUNS, r"\1-", text), ",;。")
        for clause in clauses:
            self._read_clause(clause)
        # A closing 停运 may be for all the clauses, or only for the last. Clauses without runs are a sentence.
        if len(clauses) > 1 and (self.cancelled or not (self.runs or self.standby)):
            self.unclear.append(text)

    def _read_clause(self, clause: str) -> None:
        if self.runs and not re.search(rf"[A-Za-z]\d|^\d+\b|{STANDBY}", clause) and not speaks_of_cancelling(clause):
            self.remarks.append(clause)
            return
        # After other runs, the word may be for those too.
        runs, cancelled = (clause, 0) if self.runs else re.subn(rf": ?{_CANCELLED}$", "", clause)
        for part in _split(runs, "-、"):
            self._read_part(part, bool(cancelled))

    def _read_part(self, part: str, cancelled: bool) -> None:
        notes = [each.strip() for note in re.findall(_NOTE, part) for each in re.split("[,;、]", note[1:-1])]
        bare = re.sub(_NOTE, "", part).strip(" :")
        off = any(re.fullmatch(_CANCELLED, note) for note in notes)
        run = re.fullmatch(_RUN, bare, re.IGNORECASE)
        label = run["label"] if run else bare
        is_standby = STANDBY in label or (STANDBY in part and not bare)
        if is_standby:
            self.standby = part
            self.cancelled |= off and not run
        # A train that is cancelled over part of its way, or a sentence, is for the dispatcher to read.
        in_part = speaks_of_cancelling(part) and not (off and (run or is_standby))
        is_label = re.fullmatch(_LABEL, label) or not (self.runs or re.search(r"\d", label) or len(label) > 12)
        if in_part or (is_standby and cancelled) or (label and not (run or is_standby or is_label)):
            self.unclear.append(part)
        elif not (off or is_standby):
            words = notes if is_label else [*notes, label]
            self.notes += [part] * any(not re.fullmatch(_PLAIN_NOTE, each) for each in words)
        if run:
            self.runs.append(Run(run["name"], off or cancelled))


def _split(text: str, marks: str) -> list[str]:
    """At the marks that stand outside brackets."""
    return [part.strip() for part in re.findall(rf"(?:{_NOTE}|[^{marks}])+", text) if part.strip()]


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_SIGNS).replace("停運", "停运").replace("停開", "停开")


def _units(formation: str) -> list[tuple[str, str]]:
    """A coupled unit is of the type before it, unless it gives its own."""
    if formation.lower() == "null":
        return [("null", "null")]
    units: list[tuple[str, str]] = []
    for part in re.split("[+/、]", re.sub(_NOTE, "", formation)):
        found = re.fullmatch(_UNIT, part.strip(), re.IGNORECASE)
        if not found or not (found["type"] or units):
            return []
        units.append((found["type"] or units[-1][0], found["number"]))
    return units
