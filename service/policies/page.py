"""The page that workers read. Its template is given notices, and so never a true risk."""

from schemas.announcements import AnnouncementPage
from schemas.policies import PolicySummary
from service.notices import rendering
from service.numerals import number, percent
from service.policies import wording
from service.policies.rule import Rule

# A longer list of notices is of no use to a reader; the page links to the whole rule.
MAX_ROWS = 60


def render(policy: PolicySummary, rule: Rule, history: AnnouncementPage, *, newest: bool) -> str:
    """Return a policy's page, with one page of its notices."""
    design = rule.commitment.design
    segments, safeguards = design.mechanism.segments, rule.commitment.request.safeguards
    labels = {signal: notice.label for signal, notice in rule.notices.items()}
    return rendering.render(
        "service.policies",
        "policy.html",
        number=number,
        percent=percent,
        policy=policy,
        unit=rule.commitment.risk_unit,
        steps=[
            {"risk": step.risks, "notice": wording.step_outcome(step.odds, labels)}
            for step in rule.steps or ()
        ],
        guarantees=wording.guarantees(safeguards, rule.commitment.risk_unit) if safeguards else [],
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
