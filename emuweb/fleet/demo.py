"""What makes the demo's fleet like a real one."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace

from scheduler import Absence, Restriction, Scenario, Text


def with_a_history(demo: Scenario, language: str) -> Scenario:
    """For the bureau: lifetime km for every unit, one unit at the works, and two that are restricted."""

    def last_of(kind: str) -> str:
        return [unit.name for unit in demo.units if unit.type == kind and demo.is_depot(unit.location)][-1]

    def said(english: str, chinese: str) -> str:
        return Text(english, chinese).in_language(language)

    week, line = dt.timedelta(7), max(demo.sections, key=lambda section: section.km)
    coupler, signalling = said("Coupler fault", "车钩故障"), said("ATP software not yet updated", "列控软件尚未升级")
    return replace(
        demo,
        units=tuple(replace(unit, lifetime_km=1_200_000 + 13_370 * at) for at, unit in enumerate(demo.units)),
        restrictions=(
            Restriction(last_of("CRH380B"), demo.date, demo.date + week, no_coupling=True, reason=coupler),
            Restriction(last_of("CR400AF-A"), demo.date, None, line.origin, line.destination, reason=signalling),
        ),
        absences=(Absence(last_of("CR400AF"), "works", demo.date - 3 * week, demo.date + week, 3),),
    )
