from django import template

from analytics.coverage.links import listed_links
from analytics.dashboard.board import Board
from analytics.models import PlanLink
from workorders.models import Plan

register = template.Library()


@register.filter
def coverage_url(board: Board) -> str:
    return board.url("coverage", by=board.asked_measure)


@register.simple_tag
def links_of(plan: Plan) -> list[PlanLink]:
    return list(listed_links().filter(plan=plan))
