"""One duty of an order, such as `2019年07月11日，CRH380B-9351+9352：0G9001-G9001-G9005(停运)-0G9002。`"""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from typing import NamedTuple

DATE = r"(?:(?:\d{4} ?年 ?)?\d\d? ?月 ?\d\d? ?日|\d{4}[-/.]\d\d?[-/.]\d\d?)"
STANDBY = "热备"
_UNIT = r"(?:(?P<type>[^\s+:,。]{1,30}?) ?-+ ?)?(?P<number>\d{1,6}[a-z]?|null)"
_HEAD = rf"(?P<date>{DATE})?[,\s]*(?P<formation>[a-z\d][^:,。]{{0,80}}?) ?:"
_NOTE = r"\((?:[^()]|\([^()]*\))*\)"
_RUN = r"(?P<label>[^\x00-\x7f]*) ?(?P<name>[a-z]{0,3}\d[a-z\d]*(?:/[a-z\d]+)*)次?"
_CANCELLED = "停运|停开|取消"
_DASHES = str.maketrans("—–―─−→", "------")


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
    head = re.match(_HEAD, _plain(line), re.IGNORECASE)
    return bool(head and _units(head["formation"]))


def read_duty(text: str) -> Notation:
    """A text of which `begins_duty` holds."""
    text = _plain(text)
    head = re.match(_HEAD, text, re.IGNORECASE)
    assert head
    chain = text[head.end() :]
    bureau = re.search(r"[;,。(]? ?担当局? ?: ?([^;:,。)]*)\)?", chain)
    chain = chain.replace(bureau[0], "") if bureau else chain
    chain, cancelled = re.subn(rf"(?:^|[:;,]) ?(?:{_CANCELLED})$", "", chain.strip("。.; "))
    runs: list[Run] = []
    standby, unclear = "", []
    for part in re.findall(rf"(?:{_NOTE}|[^-])+", chain):
        notes = [each.strip() for note in re.findall(_NOTE, part) for each in re.split("[,;、]", note[1:-1])]
        bare = re.sub(_NOTE, "", part).strip(" :,")
        off = any(re.fullmatch(_CANCELLED, note) for note in notes)
        run = re.fullmatch(_RUN, bare, re.IGNORECASE)
        label = run["label"] if run else bare
        if STANDBY in label or (STANDBY in part and not bare):
            standby, cancelled = part, cancelled or (off and not run)
        # A train that is cancelled over part of its way, or a sentence, is for the dispatcher to read.
        in_part = not off and re.search(_CANCELLED, part)
        if in_part or (
            not run and label and STANDBY not in label and (runs or re.search(r"[\d,]", label) or len(label) > 12)
        ):
            unclear.append(part)
        if run:
            runs.append(Run(run["name"], off))
        elif off and not bare:
            unclear.append(part)
    units = tuple(unit for unit in _units(head["formation"]) if unit[1].lower() != "null")
    return Notation(
        head["date"] or "",
        units,
        tuple(runs),
        bool(cancelled),
        standby,
        bureau[1].strip() if bureau else "",
        "-".join(unclear[:1]),
    )


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:5000]).translate(_DASHES).replace("停運", "停运")


def _units(formation: str) -> list[tuple[str, str]]:
    """A coupled unit is of the type before it, unless it gives its own."""
    units: list[tuple[str, str]] = []
    for part in re.split("[+/]", formation):
        found = re.fullmatch(_UNIT, part.strip(), re.IGNORECASE)
        if not found or not (found["type"] or units):
            return []
        units.append((found["type"] or units[-1][0], found["number"]))
    return units
