"""What is said about a period, wherever it is shown."""

from datetime import datetime

from service.notices import wording
from service.notices.facts import Figures, Terms
from service.notices.language import Language, language_of
from service.offices.clock import Calendar
from service.public.reading import Entry, Posted


def title(language: Language, office: str, terms: Terms) -> str:
    """Return the name of an office's page, banner or calendar."""
    if terms.synthetic:
        return language.say("{office}: sample with made-up figures", office=office)
    return language.say("{office}: infection risk", office=office)


def summary(terms: Terms, posted: Posted) -> str:
    """Return a notice in a few words, for a badge or the title of an event."""
    language, notice = language_of(terms.language), posted.notice
    figures = Figures(signal=posted.signal, posterior_mean=notice.posterior_mean or 0)
    values = {
        "label": notice.label,
        "figure": wording.figure(terms, figures),
        "unit": terms.risk_unit,
    }
    if notice.corrected:
        text = language.say("{label} (corrected): {figure} {unit}", **values)
    else:
        text = language.say("{label}: {figure} {unit}", **values)
    return language.say("{notice} (made-up sample)", notice=text) if terms.synthetic else text


def local_day(language: Language, entry: Entry, moment: datetime) -> str:
    """Name the day of a moment, in the time zone that a period was given under."""
    return language.day(Calendar.of(entry.terms).today(moment))


def sealing(language: Language, entry: Entry) -> list[str]:
    """Return the sentences on when a period's rule was fixed, and whether that can be checked."""
    rule, posted, say = entry.rule, entry.posted, language.say
    assert rule
    assert entry.fixed_at
    day = local_day(language, entry, entry.fixed_at)
    if not rule.sealed_ahead:
        sentences = [say("The rule was fixed only with the notice, on {day}.", day=day)]
    elif posted:
        wait = language.duration(abs(posted.first_at - entry.fixed_at))
        sentences = [
            say("The rule was sealed on {day}, {time} before the notice.", day=day, time=wait)
        ]
    else:
        sentences = [say("The rule was sealed on {day}, and cannot be changed.", day=day)]
    if rule.measured_first:
        sentences.append(say("The measurement had already been entered by then."))
    if posted and posted.off_plan:
        sentences.append(
            say("The count was not of the size that the rule was made for, so it was set aside.")
        )
    if rule.secret_hash is None:
        sentences.append(say("This period is not covered by the record, which began later."))
    return sentences
