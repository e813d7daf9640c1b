"""The reasoning behind a reorder point, in sentences with their numbers."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from core import formats
from inventory.models import Stock
from inventory.models.stock import Policy, Rule
from inventory.reordering.calculation import ReorderCalculation


def reasoning_of(stock: Stock, workings: ReorderCalculation) -> list[str]:
    if stock.policy == Policy.PROGRAMME:
        sentence = _("Order %(quantity)s every %(days)s days, whatever the stock.")
        return [sentence % {"quantity": stock.units(stock.manual_quantity), "days": stock.review_days}]
    sentences = []
    if stock.rule == Rule.RELIABILITY and workings.rule != Rule.RELIABILITY:
        sentences.append(
            _(
                "No law can be fitted: the part needs a kind of component, a place on a parts list, "
                "and five lives that ended in failure. Its issues are used instead."
            )
        )
    if workings.cover is None and workings.months >= 12:
        sentence = _(
            "Nothing has been used in %(months)s months, so no point is computed. One can be set by hand."
        )
        sentences.append(sentence % {"months": workings.months})
    elif workings.cover is None:
        sentences.append(
            _("Nothing is known of its demand yet. State a yearly usage, or set a point by hand.")
        )
    else:
        sentences += [_demand(stock, workings), _lead(workings)]
        if stock.policy == Policy.PERIODIC:
            sentence = _("Each order must also last the %(days)s days until the next.")
            sentences.append(sentence % {"days": stock.review_days})
        sentences.append(_cover(stock, workings))
    if stock.manual_point is not None:
        sentences.append(
            _("The value set by hand, %(point)s, is the one in force.")
            % {"point": stock.units(stock.manual_point)}
        )
    if stock.policy == Policy.SAFETY:
        sentence = _("As a safety part it is replaced one for one, to hold %(quantity)s.")
        sentences.append(sentence % {"quantity": stock.units(stock.reorder_point + 1)})
    elif stock.policy == Policy.POINT and workings.quantity:
        sentences.append(_quantity(stock, workings))
    return sentences


def _amount(stock: Stock, value: float | None) -> str:
    return formats.quantity(value, stock.part.unit, 2 if value and value < 10 else 3).strip()


def _demand(stock: Stock, workings: ReorderCalculation) -> str:
    values = {"monthly": _amount(stock, workings.monthly), "months": workings.months}
    if workings.wear:
        return _wear(stock, workings)
    if workings.is_stated:
        return _("Its stated usage, with its issues so far, gives %(monthly)s a month.") % values
    if workings.months < 6:
        return (
            _(
                "Its few weeks of issues give %(monthly)s a month, which is very uncertain: state a yearly usage."
            )
            % values
        )
    if workings.rule == Rule.ADAPTIVE:
        return _("Over %(months)s months, the latest weighing most, %(monthly)s a month was issued.") % values
    return _("Over %(months)s months, %(monthly)s a month was issued, with a deviation of %(deviation)s.") % {
        **values,
        "deviation": formats.number(workings.deviation, 2),
    }


def _wear(stock: Stock, workings: ReorderCalculation) -> str:
    wear = workings.wear
    values = {name: formats.number(wear[name]) for name in ("installed", "lives", "beta", "planned")}
    values["eta"] = formats.hours(wear["eta_hours"])
    basis = _(
        "The forecast rests on the ages of those installed (%(installed)s), on a Weibull distribution fitted to "
        "%(lives)s lives (β %(beta)s, η %(eta)s) and on the parts that plans will take (%(planned)s)."
    )
    monthly = _("In the long run, %(monthly)s a month is needed.") % {
        "monthly": _amount(stock, workings.monthly)
    }
    return " ".join([basis % values, _use_per_failure(stock, wear), monthly])


def _use_per_failure(stock: Stock, wear: dict[str, float]) -> str:
    # A calculation stored by an earlier version has none of these keys, and counted one part a failure.
    repairs = int(wear.get("repairs", 0))
    values = {"quantity": _amount(stock, wear.get("per_failure", 1)), "count": formats.number(repairs)}
    if not repairs:
        sentence = _(
            "No such failure has a finished work order, so each is assumed to take %(quantity)s on average."
        )
    else:
        sentence = ngettext(
            "A failure takes %(quantity)s on average, going by %(count)s repair.",
            "A failure takes %(quantity)s on average, going by %(count)s repairs.",
            repairs,
        )
    return sentence % values


def _lead(workings: ReorderCalculation) -> str:
    lead = workings.lead
    values = {"days": round(lead.days), "spread": round(lead.deviation), "count": lead.deliveries}
    if lead.is_assumed:
        return _("No lead time is known, so the site's %(days)s days are assumed.") % values
    if lead.deliveries:
        return (
            _(
                "The lead time is %(days)s days ± %(spread)s: the mean of real deliveries (%(count)s) and of any "
                "delay that the supplier announces."
            )
            % values
        )
    return _("The supplier announces %(days)s days.") % values


def _cover(stock: Stock, workings: ReorderCalculation) -> str:
    values = {
        "days": round(workings.horizon_days),
        "expected": _amount(stock, workings.expected),
        "cover": _amount(stock, workings.cover),
        "safety": _amount(stock, max((workings.cover or 0) - (workings.expected or 0), 0)),
        "level": formats.setting_percent(workings.level),
    }
    return (
        _(
            "In %(days)s days, expect a demand of %(expected)s. Covering it %(level)s of the time takes %(cover)s, "
            "of which %(safety)s is safety stock."
        )
        % values
    )


def _quantity(stock: Stock, workings: ReorderCalculation) -> str:
    values = {
        "quantity": stock.units(stock.computed_quantity),
        "economic": _amount(stock, workings.economic_quantity),
    }
    if workings.economic_quantity is None:
        return (
            _(
                "An economic quantity needs both a price and a cost of ordering, "
                "so parts are ordered in lots of about a month's demand: %(quantity)s."
            )
            % values
        )
    return _(
        "At %(price)s each, %(cost)s an order and %(rate)s a year to hold, the economic quantity is %(economic)s: "
        "order %(quantity)s at a time."
    ) % {
        **values,
        "price": formats.unit_price(workings.price, stock.site.currency),
        "cost": formats.money(workings.order_cost, stock.site.currency),
        "rate": formats.setting_percent(workings.holding_rate),
    }
