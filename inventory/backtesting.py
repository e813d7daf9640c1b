"""The back-test in words, for the command and the page alike."""

from django.utils.translation import gettext_lazy as _

from core import formats
from inventory.policies.backtest import Score

NAMES = {"gauss": _("Gauss"), "poisson": _("Poisson"), "adaptive": _("Adaptive")}
HEADINGS = [_("Rule"), _("Demand covered"), _("Mean reorder point"), _("Loss")]
LEGEND = _(
    "Each point is set from earlier periods only. The loss weighs units short against units idle, "
    "as the service level does: lower is better."
)


def rows_of(scores: dict[str, Score]) -> list[list[str]]:
    return [
        [
            str(NAMES[name]),
            formats.percent(s.coverage, 1),
            formats.number(s.mean_reorder_point),
            formats.number(s.loss, 4),
        ]
        for name, s in scores.items()
    ]


def verdict_of(scores: dict[str, Score], level: float) -> str:
    name = min(scores, key=lambda name: scores[name].loss)
    return _(
        "The lowest loss is that of the rule “%(rule)s”, which covered %(coverage)s for %(level)s promised."
    ) % {
        "rule": NAMES[name],
        "coverage": formats.percent(scores[name].coverage, 1),
        "level": formats.setting_percent(level),
    }
