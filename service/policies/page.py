"""The page that workers read. Its template is given notices, and so never a true risk."""

from itertools import pairwise
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from schemas.announcements import AnnouncementPage
from schemas.mechanism import Segment
from schemas.policies import PolicySummary
from service.numerals import number, percent
from service.policies.rule import Rule

# A longer rule is of no use to a reader; the page links to all of it.
MAX_ROWS = 60
MAX_DRAWS_NAMED = 6

_TEMPLATES = Environment(
    loader=PackageLoader("service.policies"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(number=number, percent=percent)


def render(policy: PolicySummary, rule: Rule, history: AnnouncementPage, *, newest: bool) -> str:
    design = rule.commitment.design
    segments = design.mechanism.segments
    return _TEMPLATES.get_template("policy.html").render(
        policy=policy,
        unit=rule.commitment.risk_unit,
        steps=_steps(rule) if len(segments) <= MAX_ROWS else None,
        segment_count=len(segments),
        pools=bool(design.signals),
        is_random=any(len(segment.signals) > 1 for segment in segments),
        signals=[(signal, rule.notices[signal.id]) for signal in design.signals[:MAX_ROWS]],
        signal_count=len(design.signals),
        reveal_probability=design.reveal_probability,
        announced=[
            each.model_dump(include={"occasion", "label", "message"}) for each in history.items
        ],
        newest=newest,
        next_cursor=history.next_cursor,
    )


def render_missing() -> str:
    return _TEMPLATES.get_template("missing.html").render()


def _steps(rule: Rule) -> list[dict[str, Any]]:
    """The outer segments also serve the risks beyond them, so the page gives them no end."""
    segments = rule.commitment.design.mechanism.segments
    edges = sorted({*rule.mechanism.edges.tolist()})
    digits = next(
        (n for n in range(4, 17) if all(number(a, n) != number(b, n) for a, b in pairwise(edges))),
        17,
    )
    steps, stops_short = [], rule.mechanism.stops_short(rule.problem.prior.atoms)
    for index, segment in enumerate(segments):
        low, high = number(segment.low, digits), number(segment.high, digits)
        is_first, is_last = index == 0, index == len(segments) - 1
        if segment.low == segment.high and not (is_first or is_last):
            risk = f"exactly {low}"
        else:
            start = f"{low} or more" if stops_short[index - 1] else f"above {low}"
            end = f"below {high}" if stops_short[index] else f"up to {high}"
            risk = ", ".join([start] * (not is_first) + [end] * (not is_last)) or "anything"
        steps.append({"risk": risk, "notice": _notice(rule, segment)})
    return steps


def _notice(rule: Rule, segment: Segment) -> str:
    draws = sorted(segment.signals, key=lambda draw: -draw.probability)
    if len(draws) <= 1:
        return rule.notices[draws[0].signal].label if draws else "The exact risk"
    named = [f"{rule.notices[d.signal].label} ({percent(d.probability)})" for d in draws]
    others = ["another"] * (len(named) > MAX_DRAWS_NAMED)
    return "Drawn by lot: " + " or ".join(named[:MAX_DRAWS_NAMED] + others)
