"""Tags and filters that every page may use."""

from __future__ import annotations

from typing import Any

from django import template
from django.template.base import Parser, Token
from django.urls import reverse
from django.utils.translation import gettext as _

from emuweb.accounts.roles import Role, has_role
from emuweb.workbench.words import said
from scheduler import Text, clock_text

register = template.Library()
register.filter(said)


class KeepNode(template.Node):
    def __init__(self, name: str, nodelist: template.NodeList) -> None:
        self.name, self.nodelist = name, nodelist

    def render(self, context: template.Context) -> str:
        context[self.name] = self.nodelist.render(context)
        return ""


@register.tag
def keep(parser: Parser, token: Token) -> KeepNode:
    """Renders its content into a variable, since Django lets a block appear only once."""
    nodelist = parser.parse(("endkeep",))
    parser.delete_first_token()
    return KeepNode(token.split_contents()[1], nodelist)


@register.simple_tag(takes_context=True)
def sections(context: template.Context) -> list[tuple[str, str, bool]]:
    """The main navigation: label, address, and whether this page belongs there."""
    request = context["request"]
    entries = [
        (_("Today"), "days:today", ("", "days", "disruptions", "handover")),
        (_("Plans"), "plans:plans", ("plans", "runs", "workbench")),
        (_("Maintenance"), "maintenance:month", ("maintenance",)),
        (_("What if"), "studies:studies", ("studies",)),
        (said(Text("Reports", "统计")), "reports:summary", ("reports",)),
        (_("Timetables"), "timetables:index", ("timetables",)),
        (_("Fleet"), "fleet:index", ("fleet",)),
        (_("Network"), "network:index", ("network",)),
    ]
    if has_role(request.user, Role.DISPATCHER):
        entries.append((_("Import"), "imports:new", ("imports",)))
    here = request.path_info.split("/")[1]
    return [(label, reverse(route), here in folders) for label, route, folders in entries]


@register.filter
def number(value: Any, decimals: int = 0) -> str:
    """`1,603,956`, which is how both languages write it; a dash for nothing."""
    return f"{value:,.{decimals}f}" if isinstance(value, int | float) else value or "–"


@register.filter
def signed(value: Any, decimals: int = 0) -> str:
    if not isinstance(value, int | float):
        return "–"
    return f"{value:+,.{decimals}f}".replace("-", "−") if round(value, decimals) else "0"


@register.filter
def clock(minute: int) -> str:
    return clock_text(minute)
