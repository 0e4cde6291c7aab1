from __future__ import annotations

from typing import Any

from emuweb.disruptions.services.remedies import withdraw_remedies
from emuweb.planning.models import Disruption, StoredPlan
from emuweb.planning.storing import discard
from emuweb.tables.services import writing


def discard_draft(*, plan: StoredPlan, user: Any) -> list[Disruption]:
    """Returns the decisions that go with it: those of remedies on which no other plan rests."""
    with writing():
        plan.refresh_from_db(fields=["discarded"])
        if plan.discarded:
            return []
        discard(plan=plan, user=user)
        return withdraw_remedies(plan, user)
