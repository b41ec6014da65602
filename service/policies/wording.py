"""The words that workers read."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from schemas.designs import Attendance, Design, Safeguards, Signal
from schemas.policies import LabelChoice, SignalLabel
from service.errors import InvalidRequestError
from service.numerals import in_full, number, percent

REVEAL_LABEL = "Exact risk"
_COLOURS = {1: ["No update"], 2: ["Green", "Red"], 3: ["Green", "Amber", "Red"]}


def label_signals(
    design: Design, prior_mean: float, unit: str | None, choices: Sequence[LabelChoice]
) -> list[SignalLabel]:
    """The planner's choices, and defaults for the rest."""
    count = len(design.signals)
    labels = {
        signal.id: SignalLabel(
            signal=signal.id, label=label, message=_signal_message(signal, prior_mean, unit)
        )
        for signal, label in zip(design.signals, _default_labels(design, prior_mean), strict=True)
    }
    chosen = set()
    for index, choice in enumerate(choices):
        if choice.signal in chosen or choice.signal not in labels:
            known = f"signals 0 to {count - 1}" if count else "no signals"
            cause = "is listed twice" if choice.signal in chosen else "is never sent"
            raise InvalidRequestError.at(
                f"/labels/{index}/signal",
                f"Signal {choice.signal} {cause}; the design has {known}. Remove this entry.",
            )
        chosen.add(choice.signal)
        labels[choice.signal] = labels[choice.signal].model_copy(
            update=choice.model_dump(exclude_none=True)
        )
    _require_distinct(list(labels.values()), choices, reveals=design.reveal_probability > 0)
    return list(labels.values())


def reveal_message(
    risk: float, unit: str | None, occupancy: float, present: Attendance | None
) -> str:
    return f"The risk is {with_unit(risk, unit)}. {expectation(occupancy, present)}"


def with_unit(risk: float, unit: str | None) -> str:
    return f"{number(risk)} {unit}" if unit else number(risk)


def rounded_up(value: float, digits: int = 4) -> float:
    return float(Context(digits, ROUND_CEILING).plus(Decimal(f"{value:.13g}")))


def rounded_down(value: float, digits: int = 4) -> float:
    return float(Context(digits, ROUND_FLOOR).plus(Decimal(f"{value:.13g}")))


def step_outcome(odds: Mapping[int, str], names: Mapping[int, str]) -> str:
    """What workers are told at one step of a rule. Every draw is named, or it is not the rule."""
    if len(odds) <= 1:
        return next((names[signal] for signal in odds), "The exact risk")
    return "Drawn by lot: " + " or ".join(f"{names[s]} ({chance})" for s, chance in odds.items())


def guarantees(safeguards: Safeguards, unit: str | None) -> list[str]:
    """What safeguards promise workers. `min_gain` protects nobody, so it is not among them."""
    promises = []
    if times := safeguards.max_understatement:
        promises.append(
            f"The true risk is never more than {in_full(times)} times the average risk that your "
            "notice stands for. If it would be, you are told the exact risk."
        )
    if safeguards.reveal_above is not None:
        limit = f"{in_full(safeguards.reveal_above)} {unit or ''}".rstrip()
        promises.append(f"Whenever the risk is above {limit}, you are told the exact risk.")
    if times := safeguards.max_exposure:
        more = "no more" if times == 1 else f"at most {100 * (times - 1):.10g}% more"
        promises.append(
            f"If the forecast is right, staff meet on average {more} infection at the office than "
            "if they always knew the exact risk."
        )
    promises.append("If the risk falls outside the forecast, you are told the exact risk.")
    return promises


def _default_labels(design: Design, prior_mean: float) -> list[str]:
    count = len(design.signals)
    levels = [f"Level {rank}" for rank in range(1, count + 1)]
    if not design.reveal_probability:
        return _COLOURS.get(count, levels)
    # Beside revealed risks, the first signal may well stand for the highest ones.
    sides = [
        "Higher risk" if s.posterior_mean > prior_mean else "Lower risk" for s in design.signals
    ]
    return sides if len(set(sides)) == count else levels


def _signal_message(signal: Signal, prior_mean: float, unit: str | None) -> str:
    average = with_unit(signal.posterior_mean, unit)
    if number(signal.posterior_mean) == number(prior_mean):
        meaning = f"On days with this notice the risk averages {average}, as it does on all days."
    else:
        meaning = (
            f"On days with this notice the risk averages {average}, "
            f"against {number(prior_mean)} on all days."
        )
    return f"{meaning} {expectation(signal.occupancy, signal.present)}"


def expectation(occupancy: float, present: Attendance | None) -> str:
    people = ""
    if present and present.low < present.high:
        people = f", most likely {present.low:,} to {present.high:,} people"
    return f"Expect {percent(occupancy)} of staff in the office{people}."


def _require_distinct(
    labels: Sequence[SignalLabel], choices: Sequence[LabelChoice], *, reveals: bool
) -> None:
    """Two signals that look alike are one signal to workers, and the promise no longer holds."""
    renamed = {choice.signal for choice in choices if choice.label}
    taken = {each.label.casefold() for each in labels if each.signal not in renamed}
    taken |= {REVEAL_LABEL.casefold()} if reveals else set()
    for index, choice in enumerate(choices):
        if choice.label:
            if (looks := " ".join(choice.label.casefold().split())) in taken:
                raise InvalidRequestError.at(
                    f"/labels/{index}/label",
                    "Another notice has this label, so workers could not tell the two apart. "
                    "Give each its own.",
                )
            taken.add(looks)
