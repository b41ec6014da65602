"""Seeded random formulas, well formed and not."""

SCRAPS = [
    *"()+-*/^,.e_ \t\n\0'\"[]{}:=<%@~#\\é²−",
    "**",
    "//",
    "1e999",
    "0x1f",
    "0",
    "lambda",
    " if ",
    " not ",
    "...",
    "None",
    "abs",
]


def well_formed(dice, depth=4):
    if depth == 0:
        return dice.one_of("risk", "remote", "occupancy", f"(risk - {dice.share()})")
    a, b = well_formed(dice, depth - 1), well_formed(dice, dice.count(0, depth - 1))
    operator, function = dice.one_of(*"+-*/"), dice.one_of("abs", "exp", "log", "sqrt", "-")
    return dice.one_of(
        f"({a} {operator} {b})",
        f"{a} {operator} {dice.share()}",
        f"{function}({a})",
        f"{dice.one_of('min', 'max')}({a}, {b})",
        f"({a})^{dice.one_of(2, 3, 0.5, -1)}",
    )


def garbled(dice):
    text = well_formed(dice, dice.count(1, 4))
    for _ in range(dice.count(1, 3)):
        at = dice.count(0, len(text))
        text = (
            text[:at]
            + dice.one_of(*SCRAPS) * dice.one_of(0, 1, 1, 1, 300)
            + text[at + dice.count(0, 2) :]
        )
    return text[:2000]
