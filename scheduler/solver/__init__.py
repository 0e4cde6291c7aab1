"""Plans a scenario. The heavy parts load on first use, so that the command line starts at once."""

from __future__ import annotations

from typing import TYPE_CHECKING

from scheduler.solver.options import METHODS, Options, Progress

if TYPE_CHECKING:
    from scheduler.solver.planner import solve
    from scheduler.solver.variety import alternatives
else:

    def __getattr__(name: str) -> object:
        if name == "solve":
            from scheduler.solver.planner import solve

            return solve
        if name == "alternatives":
            from scheduler.solver.variety import alternatives

            return alternatives
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = ["METHODS", "Options", "Progress", "alternatives", "solve"]
