from analytics.models.coverage import PlanLink
from analytics.models.fmeca import FmecaLine
from analytics.models.indicators import Indicators, KeptDashboard
from analytics.models.mailings import ReportMailing
from analytics.models.quality import Acceptance, AcceptedDamage
from analytics.models.recommendations import Decision, PooledMember, PooledStudy, Recommendation, StatedCosts
from analytics.models.studies import Exclusion, FrozenStudy, PlanBasis

__all__ = [
    "Acceptance",
    "AcceptedDamage",
    "Decision",
    "Exclusion",
    "FmecaLine",
    "FrozenStudy",
    "Indicators",
    "KeptDashboard",
    "PlanBasis",
    "PlanLink",
    "PooledMember",
    "PooledStudy",
    "Recommendation",
    "ReportMailing",
    "StatedCosts",
]
