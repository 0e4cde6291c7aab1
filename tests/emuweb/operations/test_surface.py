"""All that a release offered still works. scripts/store-release records each release's surface."""

import json
from pathlib import Path

import pytest

from tests.emuweb.operations.surface import arguments, broken_promises, surface

RECORDS = sorted(Path(__file__).with_name("releases").glob("*.surface.json"))


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.name)
def test_names_arguments_flags_routes_fields_and_columns_are_kept(record):
    broken = list(broken_promises(json.loads(record.read_text(encoding="utf-8")), surface()))
    assert not broken, "\n".join(broken)


@pytest.mark.parametrize(
    ("later", "is_kept"),
    [
        (lambda date, days=1, seed=0, *, gap=0: None, True),
        (lambda date, seed=0, days=1: None, False),
        (lambda date, *, days=1: None, False),
        (lambda day, days=1: None, False),
        (lambda date, days: None, False),
        (lambda date, days=1, *, seed: None, False),
    ],
)
def test_a_signature_may_only_gain_optional_arguments_at_its_end(later, is_kept):
    def described(function):
        offers, needs = arguments(function)
        return {"offers": {"plan()": offers}, "needs": {"plan()": needs}}

    assert is_kept == (not list(broken_promises(described(lambda date, days=1: None), described(later))))
