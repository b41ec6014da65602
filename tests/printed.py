"""Reads a printed rule as a person would, so that it can be scored as printed."""

import re
from math import inf, nextafter

NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?"
END = re.compile(rf"(up to|below|exactly) ({NUMBER})")
CLAUSE = re.compile(
    r"(?:the exact risk|signal (\d+) \([^)]*\)) when (?:the risk|it) is "
    rf"(higher|{NUMBER} or more|{END.pattern})"
)


def rule_of_summary(summary, low, high):
    """Segments from `low` to `high`, or None if the summary spells out no thresholds."""
    steps = [
        {"risks": risks, "signals": [{"signal": int(signal), "odds": "100%"}] if signal else []}
        for signal, risks, *_ in CLAUSE.findall(summary)
    ]
    return rule_of_steps(steps, low, high) if steps else None


def rule_of_steps(steps, low, high):
    """The segments of a printout's steps. Each starts where the one before ends."""
    segments, start = [], min(low, 0) - 1
    for step in steps:
        end = max(high, nextafter(start, inf))
        if found := END.search(step["risks"]):
            end = float(found[2].replace(",", ""))
            end = nextafter(end, -inf) if found[1] == "below" else end
        assert start < end, steps
        draws = [
            {"signal": draw["signal"], "probability": float(draw["odds"].rstrip("%")) / 100}
            for draw in step["signals"]
        ]
        action = "signal" if draws else "reveal"
        segments.append({"low": start, "high": end, "action": action, "signals": draws})
        start = end
    return segments
