"""Scenarios and plans as immutable documents, apart from the rows that lists read."""

from __future__ import annotations

import hashlib
import json
import zlib
from functools import lru_cache
from typing import Any

from django.db import models

from scheduler import DepotNight, Plan, Scenario, formats


def _canonical(document: dict[str, Any]) -> bytes:
    return json.dumps(document, ensure_ascii=False, sort_keys=True, separators=(",", ":")).encode()


def pack(document: dict[str, Any]) -> bytes:
    return zlib.compress(_canonical(document))


def unpack(packed: bytes | memoryview) -> Any:
    return json.loads(zlib.decompress(packed))


def digest_of(document: dict[str, Any]) -> str:
    return hashlib.sha256(_canonical(document)).hexdigest()


def scenario_digest(scenario: Scenario) -> str:
    return digest_of(formats.scenario_to_json(scenario))


def _document_of(content: Scenario | DepotNight | Plan) -> dict[str, Any]:
    if isinstance(content, DepotNight):
        return formats.night_to_json(content)
    return formats.plan_to_json(content) if isinstance(content, Plan) else formats.scenario_to_json(content)


class Snapshot(models.Model):
    """Compressed JSON under its own SHA-256: equal inputs are stored once, and a cached copy is never out of date."""

    digest = models.CharField(primary_key=True, max_length=64)
    packed = models.BinaryField()

    def __str__(self) -> str:
        return self.digest[:12]

    @classmethod
    def keep(cls, content: Scenario | DepotNight | Plan) -> str:
        """Stores the content unless it is there already, and returns its digest."""
        document = _document_of(content)
        digest = digest_of(document)
        Snapshot.objects.bulk_create([Snapshot(digest, pack(document))], ignore_conflicts=True)
        return digest

    @classmethod
    def document(cls, digest: str) -> Any:
        return unpack(cls.objects.get(pk=digest).packed)


@lru_cache(maxsize=24)
def scenario_at(digest: str) -> Scenario:
    return formats.scenario_from_json(Snapshot.document(digest))


@lru_cache(maxsize=32)
def plan_at(digest: str) -> Plan:
    return formats.plan_from_json(Snapshot.document(digest))
