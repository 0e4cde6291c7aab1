"""Whether the plan that is published for the next day still follows from this one."""

from __future__ import annotations

from dataclasses import dataclass

from emuweb.days.services.inputs import current_input
from emuweb.days.services.starts import Start, misplaced
from emuweb.planning.models import Publication
from scheduler import InputError


@dataclass(frozen=True)
class Tomorrow:
    publication: Publication
    must_be_replanned: bool
    misplaced: list[Start]

    @classmethod
    def of(cls, publication: Publication) -> Tomorrow:
        try:
            day = current_input(publication.plan)
        except InputError:
            return cls(publication, True, [])
        if day is None or day.is_input_of(publication.plan):
            return cls(publication, False, [])
        return cls(publication, True, misplaced(publication.plan, day.scenario.units))
