"""The files in a folder or a zip, and the GTFS feeds among them."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple

from scheduler.formats.cells.words import tidy
from scheduler.formats.files.encodings import decode
from scheduler.formats.log import Log
from scheduler.formats.options import LIMITS, limit_count, limit_size, limit_unpacked, refusal
from scheduler.formats.tables.vocabulary import table_named
from scheduler.model import InputError

FeedFiles = tuple[str, dict[str, "Member"]]  # a feed's name, and its files by theirs
_FEED_PLACES = ("*/stop_times.txt", "*/*/stop_times.txt", "*/*/*/stop_times.txt")
_MOST_FEEDS = 8


class Member(NamedTuple):
    """A file in a folder or a zip."""

    name: str
    size: int
    open: Callable[[], IO[bytes]]

    @property
    def base(self) -> str:
        return base_name(self.name)

    @property
    def ending(self) -> str:
        return self.base.rpartition(".")[2].lower()

    @property
    def named_table(self) -> str:
        return table_named(stem_of(self.name))

    def read(self) -> bytes:
        limit_size(self.name, self.size)
        with unpacking(self.name), self.open() as file:
            return file.read(self.size + 1)


def folder_members(folder: Path) -> list[Member]:
    """The folder's files; or, as after unpacking a zip, those of the one folder in it. Feeds may lie deeper."""
    entries = sorted(each for each in folder.iterdir() if not each.name.startswith((".", "__MACOSX")))
    if len(entries) == 1 and entries[0].is_dir():
        return folder_members(entries[0]) if not entries[0].is_symlink() else _members(entries[0], entries[0])
    members = _members(folder, folder)
    if not any(each.base.lower() == "stop_times.txt" or each.named_table for each in members):
        for times in islice((path for place in _FEED_PLACES for path in sorted(folder.glob(place))), _MOST_FEEDS):
            members += _members(times.parent, folder)
    return members


def _members(folder: Path, top: Path) -> list[Member]:
    files = sorted(each for each in folder.iterdir() if each.is_file())
    return [Member(each.relative_to(top).as_posix(), each.stat().st_size, partial(_open, each)) for each in files]


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def open_zip(name: str, content: bytes) -> zipfile.ZipFile:
    with unpacking(name):
        return zipfile.ZipFile(io.BytesIO(content))


def zip_members(name: str, archive: zipfile.ZipFile) -> list[Member]:
    entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
    limit_count(name, "files", len(entries))
    if any(entry.flag_bits & 1 for entry in entries):
        raise refusal(name, "the zip has a password: pack it again without one", "压缩包设有密码：请去掉密码后重新压缩")
    return [Member(f"{name}/{_entry_name(each)}", each.file_size, partial(archive.open, each)) for each in entries]


def feeds_among(name: str, members: list[Member]) -> list[FeedFiles]:
    """Some operators pack a zip for their trains and one for their buses into a third."""
    if not any(each.named_table for each in members):
        zips = [each for each in members if each.ending == "zip"][:_MOST_FEEDS]
        limit_unpacked(name, sum(each.size for each in zips), LIMITS.unpacked_bytes)
        for each in zips:
            with suppress(InputError):  # a stray zip need not be a feed
                members = members + zip_members(each.name, open_zip(each.name, each.read()))
    folders = [each.name.removesuffix(each.base) for each in members if each.base.lower() == "stop_times.txt"]
    return [
        (folder.rstrip("/\\") or name, {each.base.lower(): each for each in members if each.name == folder + each.base})
        for folder in folders
    ]


def one_a_table(members: list[Member], log: Log) -> list[Member]:
    """Beside the contract's own timetable.csv, a timetable.xlsx is taken to be its source, and not read."""
    own = {each.named_table: each for each in members if each.base in (f"{each.named_table}.csv", "settings.toml")}
    kept = []
    for member in members:
        first = own.get(member.named_table, member)
        if first.base == member.base:
            kept.append(member)
        else:
            log.note_file(member.name, f"not read, since there is {first.base}", f"已有 {first.base}，未读取此文件")
    return kept


def base_name(name: str) -> str:
    return name.replace("\\", "/").rpartition("/")[2]


def stem_of(name: str) -> str:
    return base_name(name).rsplit(".", 1)[0]


def _entry_name(entry: zipfile.ZipInfo) -> str:
    """Chinese Windows writes names in its own code page, and does not say so."""
    with suppress(InputError, UnicodeError):
        return tidy(entry.filename if entry.flag_bits & 0x800 else decode(entry.filename.encode("cp437"), "")[0])
    return tidy(entry.filename)


@contextmanager
def unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, ImportError):
        raise
    except PermissionError:
        raise refusal(name, "cannot be read: permission denied", "无法读取：没有权限") from None
    except Exception:  # each library and compression method has errors of its own
        cause = "the file is damaged or cut short, or has a password. Save it again without one"
        raise refusal(name, cause, "文件已损坏、不完整或设有密码。请去掉密码后重新保存") from None
