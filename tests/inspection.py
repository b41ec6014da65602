"""Everything that brute force and the reference LP can hold against a design."""

from itertools import groupby
from math import inf

from tests.printed import rule_of_summary
from tests.reference import best_levels, best_mechanism
from tests.scoring import Scorer

# A quick look first. What it finds counts only if finer cells find it too.
CELL_COUNTS = (300, 5_000, 30_000)
# As a share: how far brute force may put a figure beyond its limit, or from the reply's.
ACCURACY = 1e-6
# As shares of the tolerance: a disagreement on the value that counts, and a bound that is beaten.
DISPUTE, BEATEN = 0.2, 0.05
PRINTED_LOSS = 0.01
# How many of the design's own edges and posterior means the LP may build on.
HINTS = 40


def faults(request, reply):
    """A list of (fault, detail)."""
    found = [] if reply.converged else [("UNCONVERGED", reply.warnings[:1])]
    for check in (_of_the_mechanism, _of_the_summary, _against_the_reference):
        for cells in CELL_COUNTS:
            if not (suspected := list(check(request, reply, Scorer(request, cells)))):
                break
        found += suspected
    return found


def printing_faults(request, reply, exact_from=inf):
    """Yield what keeps a design from being printed as it is, and checked from its segments."""
    segments, guards = _segments(reply), request.get("safeguards", {})
    solver, pooled = request.get("solver", {}), [each for each in segments if each["signals"]]
    steps = len(list(groupby([[], *(each["signals"] for each in segments), []])))
    if steps > 10 or len(reply.signals) > solver.get("max_pools", solver.get("max_signals", 4)):
        yield "TOO LONG", f"{len(reply.signals)} signals in {steps} steps"
    for each, after in zip(segments, [*segments[1:], None], strict=True):
        if each not in pooled:
            continue
        odds = [draw["probability"] for draw in each["signals"]]
        ends_are_round = all(float(f"{each[end]:.5g}") == each[end] for end in ("low", "high"))
        if not ends_are_round or any(round(chance, 2) != chance for chance in odds):
            yield "NOT ROUND", each
        belief = min(reply.signals[draw["signal"]].posterior_mean for draw in each["signals"])
        most = guards.get("max_understatement", inf) * (belief or 1e-300) * (1 + 1e-9)
        stops_short = after and after["high"] == each["high"] and not after["signals"]
        is_red = each["high"] > exact_from or (each["high"] == exact_from and not stops_short)
        if is_red or each["high"] > min(most, guards.get("reveal_above", inf)):
            yield "UNSAFE IN A GAP", each
    for cells in CELL_COUNTS:
        if not (suspected := list(_of_the_mechanism(request, reply, Scorer(request, cells)))):
            break
    yield from suspected


def broken(safeguards, scorer, score, accuracy=ACCURACY):
    """The figure of each safeguard that a mechanism with this score breaks."""
    figures = {
        "max_understatement": score.understatement,
        "reveal_above": score.highest_pooled,
        "max_exposure": score.exposure / (scorer.disclosure.exposure or 1e-300),
    }
    return {
        name: float(figure)
        for name, figure in figures.items()
        if figure > safeguards.get(name, inf) * (1 + accuracy)
    }


def _segments(reply):
    return reply.mechanism.model_dump()["segments"]


def _of_the_mechanism(request, reply, scorer):
    safeguards, segments = request.get("safeguards", {}), _segments(reply)
    score, full = scorer.measure(segments), scorer.disclosure
    if abs(score.value - reply.value) > DISPUTE * reply.tolerance:
        yield "VALUE DISPUTED", f"{reply.value}, not {score.value}"
    exposure = reply.exposure and (reply.exposure.value, reply.exposure.full_information)
    expected = score.exposure, full.exposure
    if not exposure or not all(map(_agree, exposure, expected)):
        yield "EXPOSURE DISPUTED", f"{exposure}, not {expected}"
    if not _agree(reply.understatement or inf, score.understatement):
        yield "UNDERSTATEMENT DISPUTED", f"{reply.understatement}, not {score.understatement}"
    if figures := broken(safeguards, scorer, score):
        yield "SAFEGUARD BROKEN", figures
    gain = score.value - full.value
    if score.signals and gain < safeguards.get("min_gain", -inf) - reply.tolerance:
        yield "SAFEGUARD BROKEN", {"min_gain": gain}
    if len(score.signals) > request.get("solver", {}).get("max_pools", inf):
        yield "NOT FEW POOLS", len(score.signals)
    levels = request.get("solver", {}).get("max_signals")
    if levels and (len(score.signals) > levels or any(len(s["signals"]) > 1 for s in segments)):
        yield "NOT FEW LEVELS", f"{len(score.signals)} signals on {len(segments)} segments"


def _agree(reported, scored):
    return abs(reported - scored) <= ACCURACY * scored


def _of_the_summary(request, reply, scorer):
    if not (rule := rule_of_summary(reply.summary, *scorer.prior.points[[0, -1]])):
        return
    score = scorer.measure(rule)
    if score.value < reply.value - PRINTED_LOSS:
        yield "PRINTED RULE FALLS SHORT", f"{score.value}, not {reply.value}"
    if figures := broken(request.get("safeguards", {}), scorer, score):
        yield "PRINTED RULE UNSAFE", figures


def _against_the_reference(request, reply, scorer):
    safeguards = request.get("safeguards", {})
    edges = [segment["high"] for segment in _segments(reply)]
    beliefs = [signal.posterior_mean for signal in reply.signals]

    def worth(segments):
        """An unsafe rival proves nothing. One that may gain under `min_gain` gives way."""
        score, full = scorer.measure(segments), scorer.disclosure.value
        if broken(safeguards, scorer, score, accuracy=1e-9):
            return min(full, reply.value)
        least = safeguards.get("min_gain", -inf) + reply.tolerance
        return score.value if score.value - full >= least else full

    rival = worth(best_mechanism(scorer, safeguards, edges[:HINTS], beliefs[:HINTS]))
    if rival > reply.upper_bound + BEATEN * reply.tolerance:
        yield "BOUND BEATEN", f"{reply.upper_bound}, where the LP attains {rival}"
    solver = request.get("solver", {})
    if levels := solver.get("max_signals") or solver.get("max_pools"):
        # Levels are mixed with exact risks only where the safeguards leave no better way.
        mixed = "max_pools" in solver or (bool(reply.signals) and reply.reveal_probability > 0)
        rival = worth(best_levels(scorer, safeguards, levels, may_reveal=mixed))
    if rival > reply.value + reply.tolerance:
        yield f"SHORT OF THE {'LEVELS' if levels else 'LP'}", f"{reply.value}, not {rival}"
