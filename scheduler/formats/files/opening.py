"""Opening what users hand over. The content says what kind a file is; its name is often wrong."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from scheduler.formats.cells.words import Struck, fold, tidy
from scheduler.formats.files.encodings import decode
from scheduler.formats.files.folders import (
    FeedFiles,
    Member,
    feeds_among,
    folder_members,
    one_a_table,
    open_zip,
    stem_of,
    unpacking,
    zip_members,
)
from scheduler.formats.files.grids import Grid, limit_lines, split_text
from scheduler.formats.log import Log
from scheduler.formats.options import LIMITS, ReadOptions, limit_count, limit_size, limit_unpacked, refusal
from scheduler.model import InputError

_TABLE_ENDINGS = ("csv", "tsv", "txt", "tab", "xlsx", "xlsm", "xls", "et", "toml", "pyetgr")
_WORD_ENDINGS = ("doc", "docx", "docm", "dot", "dotx", "rtf", "wps")
_NO_ORDERS = ("json", "md", "py", "sh", "log", "ini", "db", "sqlite3", "svg", "yaml", "yml", "lock")  # endings
_ORDER_NAMES = r"(daily)?order|.*(客调命令|调度命令).*"
_ORDER_HEAD = r"命令[^。]{0,40}?第 ?\w{1,20} ?号|第 ?\w{1,20} ?号[^。]{0,20}命令"
_HINTS_AT_ORDER = r"order|命令|客调|^第?\d+号?$"
# A date, a formation and a colon begin each duty of a daily order.
_ORDER_ITEM = r"\d ?日[,，\s]*(?:[A-Za-z\d][\w-]{1,20}?[-—－]{1,3}\d[\w+＋-]{0,40}|null-+null) ?[:：\t]"
_BEFORE_TEXT = b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n"  # byte order marks and white space
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_MAIN_STREAM = "(WordDocument)|Workbook"  # an embedded file's comes later
_OTHER_KINDS = {
    b"%PDF": "PDF",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"Rar!": "RAR",
    b"7z\xbc": "7z",
    b"\x1f\x8b": "gzip",
}


class Document(NamedTuple):
    name: str
    text: str


class Opened:
    """All that was found in some files."""

    def __init__(self, options: ReadOptions, log: Log) -> None:
        self.options, self.log = options, log
        self.grids: list[Grid] = []
        self.tomls: list[Document] = []
        self.jsons: list[Document] = []
        self.orders: list[Document] = []
        self.feeds: list[FeedFiles] = []
        self.strays: set[str] = set()  # sheets that lay in a folder under a name that is no table's

    def add_path(self, path: Path) -> None:
        try:
            if not path.is_dir():
                limit_size(path.name, path.stat().st_size)
                with path.open("rb") as file:
                    return self.add(path.name, file.read(LIMITS.file_bytes + 1))
            return self.add_folder(str(path), folder_members(path))
        except FileNotFoundError:
            raise refusal(str(path), "there is no such file or folder", "没有这个文件或文件夹") from None
        except OSError as error:
            raise refusal(str(path), f"cannot be read: {error.strerror}", f"无法读取：{error.strerror}") from None

    def add(self, name: str, content: bytes | str, nested: bool = False) -> None:
        name = tidy(name)
        limit_size(name, len(content))
        if isinstance(content, str):
            self._add_text(name, content.removeprefix("\ufeff"))
        elif content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            self._add_zip(name, content, nested)
        elif content.lstrip(_BEFORE_TEXT).startswith(b"{\\rtf"):
            self._add_word(name, "rtf", content)
        elif content.startswith(_OLD_OFFICE):
            stream = re.search(_MAIN_STREAM, content.decode("utf-16-le", "replace"))
            if stream and stream[1]:
                return self._add_word(name, "doc", content)
            self._add_workbook(name, content)
        elif kind := next((kind for mark, kind in _OTHER_KINDS.items() if content.startswith(mark)), None):
            raise _wrong_kind(name, kind)
        else:
            if not content[:2000].lstrip(_BEFORE_TEXT).startswith((b"{", b"<")):  # JSON and HTML need no lines
                limit_lines(name, content)
            self._add_text(name, self._decode(name, content))

    def _decode(self, name: str, content: bytes) -> str:
        if name.lower().endswith(".toml"):
            with suppress(InputError):
                return decode(content, name)[0]
            return content.decode(errors="replace")  # only its comments can be other than ASCII
        text, code_page = decode(content, name, self.options.encoding)
        if len(re.findall("[\x01-\x08\x0e-\x19]", text[:2000])) > 20:
            raise _wrong_kind(name, "binary")
        if code_page:
            self.log.note_file(name, f"read as {code_page} text", f"按 {code_page} 编码读取")
        return text

    def _add_text(self, name: str, text: str) -> None:
        start = text[:2000].lstrip().lower()
        if name.lower().endswith(".toml") or re.match(r"(#.*\n\s*)*date *=", start):
            self.tomls.append(Document(name, text))
        elif start.startswith("{") or name.lower().endswith(".json"):
            self.jsons.append(Document(name, text))
        elif start.startswith("<") and re.search("<table", text, re.IGNORECASE):
            from scheduler.formats.files.markup import read_markup

            self._add_sheets(name, read_markup(text, name, stem_of(name)))
        elif _is_order(name, text):
            self.orders.append(Document(name, text))
        else:
            limit_lines(name, text)
            self.grids.append(Grid(name, (stem_of(name),), *split_text(text, name)))

    def _add_workbook(self, name: str, content: bytes) -> None:
        from scheduler.formats.files.workbooks import read_workbook

        self._add_sheets(name, read_workbook(content, name, stem_of(name)))

    def _add_sheets(self, name: str, grids: list[Grid]) -> None:
        if text := _order_in(name, grids):
            self.orders.append(Document(name, text))
        else:
            self.grids += grids

    def _add_word(self, name: str, kind: str, content: bytes) -> None:
        from scheduler.formats.files.word import word_text

        with unpacking(name):
            text = word_text(content, kind, name)
        if not _is_order(name, text):
            cause = "this Word document has no duty of a daily order. A table is read from CSV, TSV, xlsx or xls"
            raise refusal(name, cause, "此 Word 文档中没有客调命令的交路。表格请使用 CSV、TSV、xlsx 或 xls")
        self.orders.append(Document(name, text))

    def _add_zip(self, name: str, content: bytes, nested: bool) -> None:
        archive = open_zip(name, content)
        inside = set(archive.namelist())
        if inside & {"xl/workbook.bin", "content.xml"}:
            raise _wrong_kind(name, name.rpartition(".")[2])
        if any(re.fullmatch(r"word/document\w*\.xml", part) for part in inside):
            self._add_word(name, "docx", content)
        elif "[Content_Types].xml" in inside:
            self._add_workbook(name, content)
        elif nested:
            raise refusal(name, "a zip inside a zip or folder is not opened", "不会打开压缩包或文件夹中的压缩包")
        else:
            self.add_folder(name, zip_members(name, archive))

    def add_folder(self, name: str, members: list[Member]) -> None:
        members = [each for each in members if not each.base.startswith((".", "~$")) and "__MACOSX" not in each.name]
        feeds = feeds_among(name, members)
        self.feeds += feeds
        tables = [each for each in members if each.ending in _TABLE_ENDINGS and not feeds]
        others = [each for each in members if each.ending not in _TABLE_ENDINGS + _NO_ORDERS]
        papers = [each for each in others if each.ending in _WORD_ENDINGS or _hints_at_order(each)]
        limit_count(name, "files", len(tables + papers))
        limit_unpacked(name, sum(each.size for each in tables + papers), LIMITS.unpacked_bytes)
        if not (tables or papers or feeds):
            raise refusal(name, "it holds no tables, daily order or GTFS feed", "其中没有表格、客调命令或 GTFS 数据")
        is_scenario = any(each.named_table for each in tables)
        for member in sorted(one_a_table(tables, self.log) + papers, key=lambda each: each.name):
            self._add_member(member, is_scenario)
        for member in others:
            if member.name not in dict(self.orders) and (member in papers or not feeds):
                cause = "this order was not applied (if it is one): save it as .docx or .txt"
                self.log.note_file(member.name, cause, "此文件如为客调命令，则未执行：请另存为 .docx 或 .txt")

    def _add_member(self, member: Member, is_scenario: bool) -> None:
        named, before = member.named_table and member.ending in _TABLE_ENDINGS, len(self.grids)
        if not named and member.ending == "toml":
            return
        try:
            self.add(member.name, member.read(), nested=True)
        except InputError as error:
            # A stray file need not be a table at all; if it was one that is needed, that table will be missed.
            (self.log.problems if named or _is_order(member.name, "") else self.log.notices).extend(error.problems)
        meant = member.ending in _WORD_ENDINGS or _hints_at_order(member) or not is_scenario
        text = dict(self.orders).get(member.name)
        if text is not None and not (meant or re.search(_ORDER_HEAD, text[:200])):
            self.orders.pop()  # it may be a plan's own duties
            cause = "looks like a daily order, but was not applied: name it order.txt, or by its number"
            self.log.note_file(member.name, cause, "像是客调命令，但未执行：请命名为 order.txt，或以命令号命名")
        if member.ending not in _TABLE_ENDINGS:
            del self.grids[before:]
        if not named:
            self.strays |= {grid.name for grid in self.grids[before:]}


def _hints_at_order(member: Member) -> bool:
    return bool(re.search(_HINTS_AT_ORDER, fold(stem_of(member.name))))


def _order_in(name: str, grids: list[Grid]) -> str:
    """The sheets as text, if all are an order's. A plan's workbook has other sheets too."""
    sheets = [[[cell * (type(cell) is not Struck) for cell in row] for row in grid.rows[:1000]] for grid in grids]
    texts = ["\n".join("\t".join(row).strip() for row in rows).strip() for rows in sheets]
    is_order = _is_named_order(name) or all(_is_order("", text) for text in texts if text)
    return "\n".join(texts).strip() if is_order else ""


def _is_named_order(name: str) -> bool:
    return bool(re.fullmatch(_ORDER_NAMES, fold(stem_of(name))))


def _is_order(name: str, text: str) -> bool:
    named = _is_named_order(name) and name.lower().endswith((".txt", ".docx"))
    return bool(named or re.search(_ORDER_ITEM, text[:50_000]))


def _wrong_kind(name: str, kind: str) -> InputError:
    cause = f"a {kind} file cannot be read: use CSV, TSV, xlsx, xls or zip, or Word for a daily order"
    return refusal(name, cause, f"无法读取 {kind} 文件：请使用 CSV、TSV、xlsx、xls 或 zip；客调命令也可用 Word")
