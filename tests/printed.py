"""Reads the rule in a summary as a planner would, so that it can be scored as printed."""

import re

NUMBER = r"\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?"
STEP = re.compile(
    r"(?:the exact risk|signal (?P<signal>\d+) \([^)]*\)) when (?:the risk|it) is "
    rf"(?:higher|(?P<relation>up to|below|exactly) (?P<limit>{NUMBER}))"
)


def printed_rule(summary, low, high):
    """Segments from `low` to `high`, or None if the summary spells out no thresholds."""
    segments = []
    for step in STEP.finditer(summary):
        end = float(step["limit"].replace(",", "")) if step["limit"] else high
        if step["relation"] == "below":
            end -= 1e-13 * end
        start = segments[-1]["high"] if segments else min(low, end)
        if step["relation"] == "exactly":
            start = end
            if segments:
                segments[-1]["high"] = end
        elif segments and end <= start:
            continue
        draws = [{"signal": int(step["signal"]), "probability": 1}] if step["signal"] else []
        action = "signal" if draws else "reveal"
        segments.append({"low": start, "high": end, "action": action, "signals": draws})
    return segments or None
