"""Numbers as people read them."""


def number(value: float, digits: int = 4) -> str:
    """Rounded, and without an exponent where people would not write one."""
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:.{digits}g}"


def percent(share: float) -> str:
    """Never 0% or 100% for what is merely close."""
    text = f"{share:.0%}"
    if text in ("0%", "100%") and 1e-9 < share < 1 - 1e-9:
        return "under 1%" if share < 0.5 else "over 99%"
    return text.lstrip("-")


def in_full(value: float) -> str:
    """With every digit that it takes to read the same value back."""
    if not 1e-4 <= abs(value) < 1e15:
        return repr(value).removesuffix(".0")
    return format(value, "," if abs(value) >= 1e4 else "").removesuffix(".0")
