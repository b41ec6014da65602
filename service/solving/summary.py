"""A result in a sentence or two that a facilities manager understands."""

from itertools import pairwise
from math import log10

from service.numerals import number, percent
from solvers.arrays import Floats
from solvers.evaluator import Evaluator, Outcome
from solvers.preferences import Capacity, Ranges

MAX_LISTED_SEGMENTS = 4


def describe_design(evaluator: Evaluator, outcome: Outcome) -> str:
    return f"{_rule(outcome, evaluator.problem.prior.atoms)} {describe_result(evaluator, outcome)}"


def describe_result(evaluator: Evaluator, outcome: Outcome) -> str:
    values = outcome.value, evaluator.no_information.value, evaluator.full_information.value
    match evaluator.problem.preference:
        case Ranges():
            claim, texts = "Occupancy is on target on {} of days", map(percent, values)
        case Capacity():
            claim, texts = "The number present fits the office on {} of days", map(percent, values)
        case _:
            claim, texts = "The expected utility is {}", map(number, values)
    value, silent, open_ = texts
    return (
        f"{claim.format(value)}, against {silent} when nothing is announced "
        f"and {open_} when the exact risk always is."
    )


def _rule(outcome: Outcome, atoms: Floats) -> str:
    draws, edges = outcome.mechanism.draws(), outcome.mechanism.edges.tolist()
    count = len(outcome.probability)
    if count == 0:
        return "Always announce the exact risk."
    if count == 1 and all(draws):
        return (
            f"Announce nothing about the risk; {percent(1 - outcome.remote[0])} of workers come in."
        )
    if len(draws) > MAX_LISTED_SEGMENTS or any(len(each) > 1 for each in draws):
        exact = outcome.reveal_probability
        rest = f", or on {percent(exact)} of days the exact risk" if exact > 0 else ""
        drawn = " and partly by lot" if any(len(each) > 1 for each in draws) else ""
        low, high = percent(1 - outcome.remote.max()), percent(1 - outcome.remote.min())
        which = f"one of {count} signals" if count > 1 else "one signal"
        effect = low if low == high else f"between {low} and {high}"
        rule = f"Announce {which}, chosen by the risk{drawn}{rest}"
        return f"{rule}; a signal brings in {effect} of workers."
    # Enough digits to tell the thresholds apart.
    narrowest = min(high - low for low, high in pairwise(edges) if high > low)
    digits = min(max(4, int(log10(edges[-1] / narrowest)) + 2), 15)
    steps, stops_short = [], outcome.mechanism.stops_short(atoms)
    for index, ((low, high), each) in enumerate(zip(pairwise(edges), draws, strict=True)):
        if low == high:
            place = f"is exactly {number(low, digits)}"
        elif index == len(draws) - 1:
            place = "is higher"
        else:
            place = f"is {'below' if stops_short[index] else 'up to'} {number(high, digits)}"
        action = "the exact risk"
        for signal in each:
            action = f"signal {signal} ({percent(1 - outcome.remote[signal])} come in)"
        steps.append(f"{action} when {'it' if index else 'the risk'} {place}")
    return f"Announce {', '.join(steps[:-1])}, and {steps[-1]}."
