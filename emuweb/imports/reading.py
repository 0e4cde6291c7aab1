"""An upload's files, read once for a preview and for the Load that follows it."""

from __future__ import annotations

import hashlib
from collections import deque
from collections.abc import Mapping
from typing import Any

from emuweb.imports.models import ColumnMapping, Upload
from scheduler import Scenario, formats

OPTIONS = ("encoding", "date_order", "decimal", "routes", "route_types", "sheets", "answers")

_latest: deque[tuple[Any, formats.Reading]] = deque(maxlen=4)


class Files:
    def __init__(self, upload: Upload) -> None:
        stored = list(upload.files.all())
        self.sources = [(file.name, file.source) for file in stored]
        self.digests = [(file.name, file.pasted, hashlib.sha256(file.content).digest()) for file in stored]
        self.is_order = bool(upload.choices.get("order"))  # the user says so, whatever the files look like
        self.options = {name: upload.choices[name] for name in OPTIONS if name in upload.choices}
        self.options["mapping"] = _with_remembered(upload.choices.get("mapping", {}))

    def read(self, known: Scenario, **options: Any) -> formats.Reading:
        if self.is_order:
            return formats.Reading((), {}, {}, (), (), orders=tuple(self.sources))  # type: ignore[arg-type]
        asked = self.digests, formats.ReadOptions(**self.options, **options), known
        for question, reading in list(_latest):
            if question == asked:
                return reading
        reading = formats.read_tables(self.sources, known, asked[1])
        _latest.append((asked, reading))
        return reading


def _with_remembered(chosen: Mapping[str, Mapping[str, str]]) -> dict[str, dict[str, str]]:
    mapping: dict[str, dict[str, str]] = {}
    for row in ColumnMapping.objects.order_by("pk"):
        mapping.setdefault(row.table, {})[row.heading] = row.column
    for table, columns in chosen.items():
        mapping.setdefault(table, {}).update(columns)
    return mapping
