"""Why each action is recommended, in plain sentences."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from analytics.report.lengths import days_in_words, length_in_words
from analytics.study.lines import ActionLine, Pool
from analytics.study.machines import ASSUMED_RATIO
from core import formats
from core.text import shorten

# More often than this, nobody can make a round of it.
FEWEST_PRACTICAL_DAYS = 2


def total_of(line: ActionLine, name: str) -> float | None:
    values = [value for member in line.members if (value := getattr(member, name)) is not None]
    return sum(values) if values else None


def amount_in_words(amount: float, currency: str) -> str:
    """To three digits, since it is an estimate."""
    rounded = float(f"{amount:.3g}")
    if not currency:
        return formats.number(rounded)
    return formats.whole_money(rounded, currency) if abs(rounded) >= 100 else formats.money(rounded, currency)


def shape_in_words(pool: Pool) -> str:
    low, high = pool.beta_bounds or (0, 0)
    values = {
        "lives": formats.number(pool.lives),
        "assets": formats.number(pool.assets),
        "beta": formats.fixed(pool.beta or 0, 2),
        "low": formats.fixed(low, 2),
        "high": formats.fixed(high, 2),
    }
    if pool.assets == 1:
        return _("Over %(lives)s lives, β is %(beta)s (%(low)s to %(high)s).") % values
    return _("Over %(lives)s lives on %(assets)s assets, β is %(beta)s (%(low)s to %(high)s).") % values


def _failures_change(line: ActionLine) -> Iterator[str]:
    now = total_of(line, "failures_now")
    after = total_of(line, "failures_after")
    if now is not None and after is not None:
        message = _("Failures would go from %(now)s to %(after)s a year.")
        yield message % {"now": formats.number(now, 2), "after": formats.number(after, 2)}


def _costs(line: ActionLine, currency: str) -> Iterator[str]:
    prices = line.prices
    ratios = [member.break_even_ratio for member in line.members]
    if known := list(filter(None, ratios)):
        ratio = max(known) if line.action == "replace" else min(known)
        message = _("Replacing pays if a failure costs more than %(ratio)s times a planned replacement.")
        yield message % {"ratio": formats.fixed(ratio, 1)}
    else:
        yield _("Replacing prevents no failure, so it never pays.")
    if not prices.is_ratio_known:
        message = _("The costs are not known, so a failure is assumed to cost %(ratio)s times as much.")
        if prices.weighed:
            message = _(
                "The records do not give both costs in full, so a failure is assumed to cost %(ratio)s times as much: "
                "%(failure)s against %(preventive)s."
            )
        failure, preventive = (amount_in_words(cost, currency) for cost in prices.weighed or (0, 0))
        yield message % {"ratio": ASSUMED_RATIO, "failure": failure, "preventive": preventive}
        return
    values = {
        "failure": amount_in_words(prices.failure or 0, currency),
        "preventive": amount_in_words(prices.preventive or 0, currency),
    }
    if prices.is_stated:
        yield _("As stated, a failure costs %(failure)s and a planned replacement %(preventive)s.") % values
    else:
        yield (
            _("By the records, a failure costs %(failure)s and a planned replacement %(preventive)s.")
            % values
        )


def extrapolation_in_words(oldest: str) -> str:
    message = _(
        "The interval lies beyond the oldest life observed, %(oldest)s, so it rests on the fitted curve alone."
    )
    return message % {"oldest": oldest}


def _replace(line: ActionLine, pool: Pool, currency: str) -> Iterator[str]:
    chance = min(pool.wear_chance or 0, 0.99)
    yield shape_in_words(pool)
    yield _("The chance that it wears is %(chance)s.") % {"chance": formats.percent(chance)}
    if line.plan_titles:
        yield _("It is compared with today's plan: %(plans)s.") % {
            "plans": shorten(", ".join(line.plan_titles), 200)
        }
    yield from _failures_change(line)
    yield from _costs(line, currency)
    if line.is_extrapolated:
        yield extrapolation_in_words(length_in_words(pool.oldest_life, line.unit, line.time_base))
    if not line.component:
        yield _("Its failures name no component, so this holds only if the work renews all that fails.")
    if pool.misfits:
        message = _("These assets do not behave like the others, so check their family: %(names)s.")
        yield message % {"names": shorten(", ".join(pool.misfits), 200)}


def _stop_plan(line: ActionLine, pool: Pool, currency: str) -> Iterator[str]:
    yield shape_in_words(pool)
    if line.reason == "costs":
        yield _("At the stated costs, the plan costs more than the failures that it prevents.")
    else:
        yield _("Marked wear is ruled out: a new one is no safer than an old one.")
    if replacements := total_of(line, "replacements_now"):
        yield _("Planned replacements saved in a year: %(count)s.") % {
            "count": formats.number(replacements, 2)
        }
    yield from _costs(line, currency)
    yield _("Keep a plan that the law or the maker requires.")


def _early(line: ActionLine, pool: Pool) -> Iterator[str]:
    yield shape_in_words(pool)
    yield _(
        "It is most at risk just after a repair. Look at how it is fitted, at the parts and at its environment."
    )


def _frequent(line: ActionLine) -> Iterator[str]:
    message = _(
        "Stoppages: %(count)s, where the family's usual rate would give %(usual)s. Chance does not explain that."
    )
    yield message % {
        "count": formats.number(total_of(line, "observed")),
        "usual": formats.number(total_of(line, "usual"), 2),
    }
    if not line.family:
        yield _("The file gives no family, so it is compared with all the file's assets.")


def _repeats(line: ActionLine, pool: Pool) -> Iterator[str]:
    message = _(
        "Failures within %(window)s of the last repair: %(count)s, where chance would give %(usual)s."
    )
    yield message % {
        "window": length_in_words(pool.window, line.unit, line.time_base),
        "count": formats.number(total_of(line, "observed")),
        "usual": formats.number(total_of(line, "usual"), 2),
    }
    yield _("The first repair often misses the cause.")


def _retire(line: ActionLine, currency: str) -> Iterator[str]:
    yield _("Its failures come closer and closer, and it is past the age at which it cost least.")
    kept = total_of(line, "observed")
    new = total_of(line, "usual")
    if kept is not None and new is not None:
        message = _(
            "Its failures now cost %(kept)s a year. A new one would cost %(new)s a year, its price included."
        )
        yield message % {"kept": amount_in_words(kept, currency), "new": amount_in_words(new, currency)}
    yield _("Its age is counted from the start of its records, as if it had been new then.")


def _inspect(line: ActionLine) -> Iterator[str]:
    visits = line.visits
    if visits is None:
        return
    message = _(
        "A failure stays hidden until someone looks, and comes about every %(mtbf)s. At this interval nine visits "
        "in ten find it working, and waiting to be found costs %(loss)s of availability."
    )
    yield message % {"mtbf": days_in_words(visits.mtbf), "loss": formats.percent(visits.loss, 1)}
    if visits.wait is not None:
        message = _("With today's round, a failure would wait %(wait)s on average to be found.")
        if visits.is_wait_recorded:
            message = _("Today a failure waits %(wait)s to be found.")
        yield message % {"wait": days_in_words(visits.wait)}
    if visits.if_renewing:
        message = _("If each visit renews what wears, one every %(interval)s is enough.")
        yield message % {"interval": days_in_words(visits.if_renewing)}
    if visits.target is None or visits.loss <= 1 - visits.target:
        return
    values = {
        "target": formats.setting_percent(visits.target),
        "interval": days_in_words(visits.for_target or 0),
    }
    if (visits.for_target or 0) >= FEWEST_PRACTICAL_DAYS:
        yield _("Meeting its availability target of %(target)s takes a visit every %(interval)s.") % values
    else:
        message = _(
            "No practical round can meet its availability target of %(target)s. That takes remote monitoring, "
            "or fewer failures."
        )
        yield message % values


def _provisional(line: ActionLine, pool: Pool) -> Iterator[str]:
    message = _("Of its %(failures)s failures, %(suggested)s are only suggested from their text.")
    yield message % {"failures": formats.number(pool.failures), "suggested": formats.number(pool.suggested)}
    yield from _repeats(line, pool) if line.action == "fix_repeats" else [shape_in_words(pool)]
    yield _("A few wrong ones can change the result, so confirm them before you act.")


def evidence_of(line: ActionLine, currency: str) -> list[str]:
    if line.pool and line.is_provisional:
        return list(_provisional(line, line.pool))
    if line.action == "inspect":
        return list(_inspect(line))
    if line.action == "retire":
        return list(_retire(line, currency))
    if line.pool is None:
        return list(_frequent(line))
    if line.action == "replace":
        return list(_replace(line, line.pool, currency))
    if line.action == "stop_plan":
        return list(_stop_plan(line, line.pool, currency))
    if line.action == "fix_repeats":
        return list(_repeats(line, line.pool))
    return list(_early(line, line.pool))
