from __future__ import annotations

import hashlib
import uuid
from typing import Any, ClassVar

from django.db import models


def digest(values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()


class Row(models.Model):
    """A row of a table that dispatchers keep. Its columns are named as in the planner's records."""

    KEY: ClassVar[tuple[str, ...]]  # the columns that tell one row from another
    COLUMNS: ClassVar[tuple[str, ...]]
    RARE: ClassVar[tuple[str, ...]] = ()  # columns that a list shows only where one of its rows uses them
    NAMED_AS: ClassVar[str] = ""  # the kind of its Rename, if plans know it by its name
    NAMED_BY: ClassVar[str] = "name"  # the column that holds that name
    VERSIONED: ClassVar[bool] = False  # its rows never change

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return " · ".join(str(value) for name in self.KEY if (value := getattr(self, name, None)) is not None)

    def name_scope(self, before: dict[str, Any]) -> dict[str, Any] | None:
        """Where its name holds, as fields of a Rename. None if the edit makes it another thing."""
        return {"depot": before.get("depot", "")}

    def values(self) -> dict[str, Any]:
        """The columns, with names in place of the rows that they refer to."""
        values = {name: getattr(self, name) for name in self.COLUMNS}
        return {name: str(value) if isinstance(value, Row) else value for name, value in values.items()}

    def digest(self) -> str:
        return digest(self.values())

    def several(self) -> list[Row]:
        """The rows that a new one stands for, if its name may be a range."""
        return [self]

    def belongings(self) -> list[Row]:
        """The rows that go with this one when it is deleted."""
        owned = [link for link in self._meta.related_objects if link.on_delete is models.CASCADE]
        return [row for link in owned for row in getattr(self, str(link.get_accessor_name())).select_related()]


class Revision(models.Model):
    """One row that every write renews first. That queues the writers, and tells readers that data changed."""

    token = models.UUIDField(default=uuid.uuid4)

    def __str__(self) -> str:
        return self.token.hex
