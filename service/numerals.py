"""Numbers as people read them."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal


def number(value: float, digits: int = 4) -> str:
    """Write a number rounded, and without an exponent where people would not write one."""
    rounded = f"{value:.{digits}g}"
    return f"{value:,.0f}" if 10**digits <= abs(float(rounded)) < 1e15 else rounded


def percent(share: float) -> str:
    """Write a share as a whole percentage, but never 0% or 100% for what is merely close."""
    text = f"{share:.0%}"
    if text in ("0%", "100%") and 1e-9 < share < 1 - 1e-9:
        return "under 1%" if share < 0.5 else "over 99%"
    return text.lstrip("-")


def in_full(value: float) -> str:
    """Write a number with every digit that it takes to read the same value back."""
    if not 1e-4 <= abs(value) < 1e15:
        return repr(value).removesuffix(".0")
    return format(value, "," if abs(value) >= 1e4 else "").removesuffix(".0")


def rounded_up(value: float, digits: int = 4) -> float:
    """Round up to some significant digits, though not for an error in a float's last ones."""
    return float(Context(digits, ROUND_CEILING).plus(Decimal(f"{value:.13g}")))


def rounded_down(value: float, digits: int = 4) -> float:
    """Round down to some significant digits, though not for an error in a float's last ones."""
    return float(Context(digits, ROUND_FLOOR).plus(Decimal(f"{value:.13g}")))
