"""Other nights than the real ones, for `benchmarks.yard`: each is a real night's folder with a table changed."""

from __future__ import annotations

import csv
import datetime as dt
import json
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from random import Random

Rows = list[dict[str, str]]


def copied(night: Path, folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for path in night.iterdir():
        shutil.copyfile(path, folder / path.name)
    return folder


@contextmanager
def edited(folder: Path, table: str) -> Iterator[Rows]:
    path = folder / f"{table}.csv"
    rows = list(csv.DictReader(path.read_text("utf-8").splitlines())) if path.exists() else []
    yield rows
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def later(time: str, minutes: int) -> str:
    return time and f"{dt.datetime.fromisoformat(time) + dt.timedelta(minutes=minutes):%Y-%m-%dT%H:%M}"


def _sleepers(visits: Rows) -> Rows:
    """Those that come in, and stay for six hours or more."""
    return [row for row in visits if row["arrival"] and later(row["arrival"], 360) <= (row["departure"] or "9")]


def with_their_tracks(night: Path, folder: Path) -> Path:
    _keep_their_tracks(copied(night, folder))
    return folder


def _keep_their_tracks(folder: Path) -> None:
    used = {step["track"] for step in json.loads((folder / "dispatchers.json").read_text("utf-8"))["shunting"]}
    with edited(folder, "tracks") as tracks:
        tracks[:] = [row for row in tracks if row["track"] in used]


def with_six_late(night: Path, folder: Path, dice: Random) -> tuple[str, set[str]]:
    """Returns when it becomes known, between 19:00 and 22:00, and the formations."""
    with edited(copied(night, folder), "visits") as visits:
        evening = sorted(row["arrival"] for row in _sleepers(visits))[len(visits) // 3][:10]
        now = later(f"{evening}T19:00", dice.randrange(180))
        late = dice.sample([row for row in _sleepers(visits) if row["arrival"] > now], 6)
        for row in late:
            row["arrival"] = later(row["arrival"], 50)
    return now, {row["formation"] for row in late}


def _other_times(folder: Path, dice: Random) -> None:
    _keep_their_tracks(folder)
    with edited(folder, "visits") as visits:
        for row in _sleepers(visits):
            row["arrival"] = later(row["arrival"], dice.randint(-20, 20))
            row["departure"] = later(row["departure"], dice.randint(-3, 3))


def _fewer_tracks(folder: Path, dice: Random, count: int) -> None:
    _keep_their_tracks(folder)
    with edited(folder, "visits") as visits, edited(folder, "tracks") as tracks:
        given = {row["track"] for row in visits}
        for row in dice.sample([row for row in tracks if not row["works"] and row["track"] not in given], count):
            tracks.remove(row)


def _closed_shed_tracks(folder: Path, dice: Random) -> None:
    with edited(folder, "visits") as visits, edited(folder, "tracks") as tracks:
        start = sorted(row["arrival"] for row in _sleepers(visits))[len(visits) // 3]
        shed = [row for row in tracks if "inspection" in row["works"]]
    with edited(folder, "track_closures") as closures:
        closures += ({"depot": row["depot"], "track": row["track"], "start": start} for row in dice.sample(shed, 2))


def _more_formations(folder: Path, dice: Random) -> None:
    with edited(folder, "visits") as visits, edited(folder, "tasks") as tasks:
        for row in dice.sample(_sleepers(visits), 10):
            name, times = row["formation"], {key: later(row[key], 7) for key in ("arrival", "departure")}
            visits.append(row | times | {"formation": f"{name}-2"})
            own = [task for task in tasks if (task["formation"], task["work"]) == (name, "inspection")]
            tasks += [task | {"formation": f"{name}-2"} for task in own]


def _one_shunter(folder: Path, dice: Random) -> None:
    with (folder / "settings.toml").open("a", encoding="utf-8") as file:
        file.write("\n[yard]\nshunters = 1\n")


HARDER: dict[str, Callable[[Path, Random], None]] = {
    "Their tracks, and arrivals up to 20 min off": _other_times,
    "Their tracks, less 2": partial(_fewer_tracks, count=2),
    "Two shed tracks closed": _closed_shed_tracks,
    "Ten more formations": _more_formations,
    "One shunter": _one_shunter,
    "Their tracks, less 15": partial(_fewer_tracks, count=15),
}
