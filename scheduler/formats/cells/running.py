"""When a train runs, in words: 周一至周五, 2026-03-07至2026-03-15, 3月9日停运, Sat only until 30 June."""

from __future__ import annotations

import datetime as dt
import re
from typing import NamedTuple

from scheduler.formats.cells.times import MONTHS, Calendar, read_date
from scheduler.formats.cells.weekdays import WEEK, weekdays_in
from scheduler.formats.cells.words import plain
from scheduler.formats.log import CellError

CANCELLED = (
    r"停[运开驶]|不开行?|暂停(?:开行|运行)?|取消|cancell?ed|cancel|suspended|withdrawn|(?:does )?not run(?:ning)?"
)
REPLACEMENT_BUS = (
    r"(?i)(rail|train|bus|coach) replacement|replacement (bus|coach|service)|bus (bridge|substitution)"
    r"|ersatzverkehr|ersatzbus|\b(SEV|RRB)\b|(bus|car) de (substitution|remplacement)|sostitutiv|bus i.p.v"
    r"|(替代|接驳|代行)(巴士|公交|客车|汽车|バス)|(巴士|公交|汽车)(替代|接驳)"
)
TICKS, CROSSES, FOOTNOTES = "√✓✔☑✅", "×✗✕✖✘❌☒", "★☆▲△※◆◇●○*"
DENIALS = rf"{CANCELLED}|except|\bnot\b"
_RUNS = r"开行|运行|加开|有效期?|[仅只每逢]|\b(?:runs?|running|operates?|only|valid)\b"
_LABELS = (
    r"周末线|高峰线|临客线?|日常线|图定|临时|[本今当]日|即日起|已经?|全程|本车次?|该车次?|列车|期间"
    r"|\b(?:train|service|is|on)\b"
)
_REASON = r"因[^,;]*?(?=停|取消)|\b(?:due to|because of|owing to)\b[^;]*"
_MONTH = "(?:" + "|".join(f"{name[:3]}(?:{name[3:]})?" for name in MONTHS) + r")\b"
_DATE = (
    r"(?:\d{4} ?[-/.年] ?\d\d? ?[-/.月] ?\d\d? ?[日号]?|\d\d?月\d\d?[日号]?|\d\d?[-/.]\d\d?[-/.]\d{4}|20\d{6}"
    rf"|\d\d?(?:st|nd|rd|th)? {_MONTH}(?: \d{{4}})?|{_MONTH} \d\d?(?:st|nd|rd|th)?(?!\d)(?:,? \d{{4}})?)"
)
_TO = r" ?(?:[-–—~至到]+|to|until|till|through) ?"
_SPAN = re.compile(
    rf"(?P<lead>自|从|from |since |至|截至|截止到?|until |till |to )?(?P<one>{_DATE})起?"
    rf"(?:{_TO}(?:(?P<other>{_DATE})|(?P<day>\d\d?)[日号]))?(?P<tail>起|开始| onwards?|止)?"
)

# Beside a day, such words may change what it means: a part of the way, a season, a condition or a denial.
_QUALIFIERS = (
    r"[至间段—隔周期日号月天节假如若遇不未非除止]|运$|^[\d ./-]*$"
    r"|day|week|month|season|term|alternate|\b(between|to|from|beyond|if|unless|when|no|not|only)\b"
)
_LONGEST = 10_000  # characters: a list of all the dates of two years
_FEW_SPANS = 7


class Running(NamedTuple):
    """These days of the week, between these dates."""

    days: tuple[int, ...] = WEEK
    first: dt.date = dt.date.min
    last: dt.date = dt.date.max

    def within(self, other: Running) -> list[Running]:
        days = tuple(day for day in self.days if day in other.days)
        first, last = max(self.first, other.first), min(self.last, other.last)
        return [Running(days, first, last)] if days and first <= last else []

    def without(self, other: Running) -> list[Running]:
        if not self.within(other):
            return [self]
        one_day = dt.timedelta(1)
        rest = [other._replace(days=tuple(day for day in WEEK if day not in other.days))]
        rest += [Running(last=other.first - one_day)] if other.first > dt.date.min else []
        rest += [Running(first=other.last + one_day)] if other.last < dt.date.max else []
        return [part for each in rest for part in self.within(each)]


def read_running(cell: str, calendar: Calendar) -> list[Running] | None:
    """All the days that the text leaves, none of them twice. None if it says anything that is not understood."""
    if len(cell) > _LONGEST:
        return None
    text = re.sub(_REASON, "", _spelled_out(cell)).replace("除", ";except ")
    runs: list[Running] = []
    cancelled: list[Running] = []
    for clause in re.split(r"[;。]|(?<=开行|停运|停开)[,、 ]|,? (?=except)|, ?(?=not )", text):
        stated = _clause(clause, calendar) if clause.strip(" ,()") else []
        denials = len(re.findall(DENIALS, clause))
        if stated is None or denials > 1:
            return None
        (cancelled if denials else runs).extend(stated)
    if not runs and not cancelled:
        return None
    left: list[Running] = []
    cancelled = _packed(cancelled)
    for running in _packed(runs) or [Running()]:
        parts = [running]
        for other in (*left, *cancelled):
            parts = [part for each in parts for part in each.without(other)]
        left += parts
    return left


def read_among_remarks(cell: str, calendar: Calendar) -> list[Running] | None:
    """As `read_running`, for a remark that also says other things, as in 反编，5月15日起开行."""

    def is_aside(part: str) -> bool:
        return not (speaks_of_running(part) or weekdays_in(part) or _SPAN.search(part) or re.search(_QUALIFIERS, part))

    parts = re.split(r"([,;。、()]|\. |(?<=[^\x00-\x7f]) )", _spelled_out(cell))
    parts[::2] = ["" if is_aside(part.strip()) else part for part in parts[::2]]
    text = "".join(parts).strip(",;。、. ")
    # A day alone may be that of the other remark, as in 周五，重联.
    return read_running(text, calendar) if len(cell) <= _LONGEST and re.search(f"{CANCELLED}|{_RUNS}", text) else None


def _packed(spans: list[Running]) -> list[Running]:
    """A long list of dates as few spans, each with the weekdays of its first week. Each span becomes a row."""
    dates = {span.first.toordinal() for span in spans if span == Running(WEEK, span.first, span.first)}
    if len(dates) <= _FEW_SPANS:
        return spans
    packed = [span for span in spans if span != Running(WEEK, span.first, span.first)]
    while dates:
        first = end = min(dates)
        steps = {step for step in range(7) if first + step in dates}
        while end <= max(dates) and (end in dates) == ((end - first) % 7 in steps):
            end += 1
        taken = [dt.date.fromordinal(day) for day in range(first, end) if day in dates]
        packed.append(Running(tuple(sorted({date.isoweekday() for date in taken})), taken[0], taken[-1]))
        dates -= set(range(first, end))
    return packed


def _spelled_out(cell: str) -> str:
    text = plain(cell[:_LONGEST])
    text = re.sub(r"^(日常线|图定)$", "daily", text)
    text = re.sub(r"^停$", "停运", text)
    if not text.isascii():  # Chinese puts the month first: 3.7停运 and 3/7开行 are of 7 March
        text = re.sub(r"(?<![\d./年月周期])(1[0-2]|[1-9])[./]([12]\d|3[01]|0?[1-9])(?![\d.]|/\d)日?", r"\1月\2日", text)
    text = re.sub(rf"(?<![\d/.-])(\d\d?) ?[-–] ?(\d\d? ({_MONTH})( \d{{4}})?)", r"\1 \3\4-\2", text)  # 7-15 March
    text = re.sub(r"\||(?<=日)/", "、", text)
    return re.sub(r"(\d\d?月)((?:\d\d?日?[-、,~至])+\d\d?)日", _each_in_full, text)  # 3月4、5日, 3月1-5日


def _each_in_full(days: re.Match[str]) -> str:
    return re.sub(r"(\d+)日?", rf"{days[1]}\1日", days[2])


def _clause(text: str, calendar: Calendar) -> list[Running] | None:
    try:
        spans = [_span(found, calendar) for found in _SPAN.finditer(text)]
    except (CellError, ValueError):
        return None
    rest = re.sub(f"{DENIALS}|以?外$", " ", re.sub(r"[ ,、]{3,}", " ", _SPAN.sub(" ", text)))
    rest = re.sub(rf"{_LABELS}|{_RUNS}|\band\b|[():]", " ", rest.replace("每日", "daily").replace("每天", "daily"))
    days = weekdays_in(rest.strip(" ,、.和及")) if rest.strip(" ,、.和及") else WEEK
    says_something = spans or re.search(r"\w", rest) or re.search(CANCELLED, text)
    # 4日 is a day of some month, and no day of the week.
    if not days or not says_something or re.search(r"\d[日号]", rest):
        return None
    if any(span.first > span.last for span in spans):
        return None
    return [span._replace(days=days) for span in spans or [Running()]]


def _span(found: re.Match[str], calendar: Calendar) -> Running:
    first = _date(found["one"], calendar)
    if found["other"] or found["day"]:
        soon = calendar._replace(near=first + dt.timedelta(180))  # an end without a year comes after its start
        last = _date(found["other"], soon) if found["other"] else first.replace(day=int(found["day"]))
        return Running(first=first, last=last)
    words = f"{found['lead']} {found['tail']} {found[0][-1]}"
    if re.search("起|开始|自|从|from|since|onward", words):
        return Running(first=first)
    return Running(last=first) if re.search("[至止]|til|to", words) else Running(first=first, last=first)


def _date(text: str, calendar: Calendar) -> dt.date:
    if calendar.near and re.search("[a-z]", text) and not re.search(r"\d{4}", text):
        named = read_date(f"{text} 2000", calendar)
        text = f"{named.month}月{named.day}"
    return read_date(re.sub(r"(?<=月)(\d+)$", r"\1日", text), calendar)


def speaks_of_running(cell: str) -> bool:
    """Whether a remark seems to say when a train runs."""
    chinese = r"开行|加开|隔日|[单双]日|节假日|周末线|高峰线|(周|星期)[一二三四五六日]"
    english = r"\b(runs?|\w+days?|weekends?|sats|suns)\b"
    return bool(re.search(f"{CANCELLED}|{chinese}|{english}", plain(cell[:_LONGEST])))


def is_explicit(cell: str) -> bool:
    """Whether the text is about running whatever its column is. A bare date or figure may be about anything."""
    text = _spelled_out(cell)
    span = _SPAN.search(text)
    named_days = len(text) > 1 and re.search(r"周|星期|工作日|[a-z]{3}|[a-z]{2}[-–][a-z]{2}", _SPAN.sub("", text))
    return bool(re.search(f"{CANCELLED}|{_RUNS}", text) or named_days or (span and span[0] != span["one"]))
