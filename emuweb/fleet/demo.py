"""What makes the demo's fleet like a real one."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace

from scheduler import DAY, Absence, Level, Restriction, Scenario, Text, UnitLevel


def with_a_history(demo: Scenario, language: str) -> Scenario:
    """For the bureau: lifetime km for every unit, one at the works, some near level 3, and two restricted."""

    def last_of(kind: str) -> str:
        return [unit.name for unit in demo.units if unit.type == kind and demo.is_depot(unit.location)][-1]

    def said(english: str, chinese: str) -> str:
        return Text(english, chinese).in_language(language)

    week, line = dt.timedelta(7), max(demo.sections, key=lambda section: section.km)
    coupler, signalling = said("Coupler fault", "车钩故障"), said("ATP software not yet updated", "列控软件尚未升级")
    ageing = [unit.name for unit in demo.units if unit.type == "CR400AF"]
    return replace(
        demo,
        units=tuple(replace(unit, lifetime_km=1_200_000 + 13_370 * at) for at, unit in enumerate(demo.units)),
        levels=(Level("CR400AF", 3, 30 * DAY, max_km=1_200_000),),
        unit_levels=tuple(UnitLevel(name, 3, 1_020_000 * at // len(ageing)) for at, name in enumerate(ageing, 1)),
        restrictions=(
            Restriction(last_of("CRH380B"), demo.date, demo.date + week, no_coupling=True, reason=coupler),
            Restriction(last_of("CR400AF-A"), demo.date, None, line.origin, line.destination, reason=signalling),
        ),
        absences=(Absence(last_of("CR400AF"), "works", demo.date - 3 * week, demo.date + week, 3),),
    )
