"""The words of an office's notices."""

from schemas.designs import Attendance
from schemas.offices import Bands, Colour
from schemas.periods import NoticeWords, PeriodRule
from service.numerals import in_full, number
from service.offices.outlook import Outlook
from service.policies.wording import REVEAL_LABEL, expectation, rounded_up

POOLED_LABEL = "Approximate risk"
# An average needs no more digits than this, and a measurement has no more than that.
AVERAGE_DIGITS, MEASURED_DIGITS = 3, 6


def colour_of(risk: float, bands: Bands | None) -> Colour:
    if bands is None:
        return "grey"
    return "red" if risk >= bands.red else "amber" if risk >= bands.amber else "green"


def measured(risk: float) -> str:
    return number(abs(risk), MEASURED_DIGITS)  # JSON can say -0.0


def figure(belief: float, *, exact: bool) -> str:
    """An average is rounded up, so that the guarantee holds for the figure as printed."""
    return measured(belief) if exact else f"about {in_full(rounded_up(belief, AVERAGE_DIGITS))}"


def exact_words(rule: PeriodRule, risk: float, *, corrected: bool = False) -> NoticeWords:
    opening = "Corrected: the" if corrected else "The"
    return _words(rule, None, risk, f"{opening} risk is {measured(risk)} {rule.risk_unit}.", "")


def pooled_words(rule: PeriodRule, signal: int, mean: float, contact: str | None) -> NoticeWords:
    times = in_full(rule.safeguards.max_understatement or 0)
    return _words(
        rule,
        signal,
        mean,
        f"The risk is {figure(mean, exact=False)} {rule.risk_unit}, and never more than {times} "
        "times this figure.",
        f"If you need the exact figure, {ask(contact)}",
    )


def ask(contact: str | None) -> str:
    """The end of a sentence."""
    whom = (contact or "your workplace").strip()
    return f"ask {whom}" if whom[-1:] in ".?!" else f"ask {whom}."


def name_of(notice: NoticeWords) -> str:
    """Two signals may share a colour, so a rule names each with its figure."""
    about = figure(notice.posterior_mean, exact=False)
    return about.capitalize() if notice.colour == "grey" else f"{notice.label}: {about}"


def _words(
    rule: PeriodRule, signal: int | None, belief: float, opening: str, closing: str
) -> NoticeWords:
    outlook, colour = Outlook(rule), colour_of(belief, rule.bands)
    occupancy, present = outlook.occupancy(belief), outlook.present(belief)
    plain = REVEAL_LABEL if signal is None else POOLED_LABEL
    return NoticeWords(
        signal=signal,
        label=plain if colour == "grey" else colour.title(),
        colour=colour,
        message=" ".join(filter(None, (opening, _people(rule, occupancy, present), closing))),
        posterior_mean=belief,
        occupancy=occupancy,
        present=present,
    )


def _people(rule: PeriodRule, occupancy: float | None, present: Attendance | None) -> str:
    if rule.preference.kind != "capacity" or not present:
        return "" if occupancy is None else expectation(occupancy, present)
    counts = " to ".join(f"{count:,}" for count in sorted({present.low, present.high}))
    return f"Expect {counts} people for {rule.preference.desks:,} desks."
