from emuweb.planning.models.day import DayClosing, Disruption, Publication
from emuweb.planning.models.nights import Night
from emuweb.planning.models.plans import StoredPlan, WhatIf
from emuweb.planning.models.recovery import AskedPath, IssuedOrder, RecoveryOption
from emuweb.planning.models.runs import BestSoFar, Run, RunPoint
from emuweb.planning.models.snapshots import Snapshot

__all__ = [
    "AskedPath",
    "BestSoFar",
    "DayClosing",
    "Disruption",
    "IssuedOrder",
    "Night",
    "Publication",
    "RecoveryOption",
    "Run",
    "RunPoint",
    "Snapshot",
    "StoredPlan",
    "WhatIf",
]
