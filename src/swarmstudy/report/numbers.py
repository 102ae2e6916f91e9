"""How numbers are written. LaTeX, the page and the figures all take their digits from here."""

import math

from swarmstudy.analysis.effects import Effect

MISSING = "–"


def number(value: float, digits: int = 3) -> str:
    """To so many significant digits; whole numbers below a million are exact."""
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == round(value) and abs(value) < 1e6:
        return str(round(value))
    scientific = f"{value:.{digits - 1}e}"
    exponent = int(scientific.partition("e")[2])
    return f"{value:.{max(digits - 1 - exponent, 0)}f}" if -3 <= exponent < 6 else scientific


def scientific(value: float, digits: int = 3) -> str:
    """One format for numbers of any size, as in a table of results."""
    return f"{value + 0.0:.{digits - 1}e}" if math.isfinite(value) else number(value)


def p_value(p: float) -> str:
    """Write a p-value to three digits, with an exponent only below 0.001."""
    return "<1e-300" if p == 0 else number(p)


def p_phrase(p: float) -> str:
    """A p-value within a sentence."""
    return f"p = {number(p)}" if p else "p < 1e-300"


def factor(value: float) -> str:
    """Write a ratio of at least 1 to two digits, such as 3.2, 45 or 1,300."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.{int(rounded < 10)}f}" if rounded < 1e6 else scientific(value, 2)


def amount(value: float) -> str:
    """For counts and their means."""
    return f"{value:,.0f}" if 100 <= value < 1e12 else number(value)


def fixed(value: float, decimals: int = 2) -> str:
    return f"{value:.{decimals}f}" if math.isfinite(value) else number(value)


def percent(share: float) -> str:
    """Never rounded to 0% or 100%, which say more than "few" and "most"."""
    if math.isnan(share):
        return MISSING
    whole = round(100 * share)
    return f"{min(max(whole, 1), 99) if 0 < share < 1 else whole}%"


def chance_with_interval(effect: Effect, between: str = "") -> str:
    """Write such as "71% (67 to 75)", or "" if the win chance is unknown."""
    if math.isnan(effect.chance):
        return ""
    low, high = (percent(end).rstrip("%") for end in (effect.chance_low, effect.chance_high))
    interval = "" if math.isnan(effect.chance_low) else f" ({low} to {high})"
    return percent(effect.chance) + between + interval


def errors_compared(effect: Effect) -> str:
    """Write such as "3.2 times smaller" or "about equal", or "" if the ratio is unknown."""
    if math.isnan(ratio := effect.error_ratio):
        return ""
    if (times := factor(max(ratio, 1 / ratio))) == factor(1):
        return "about equal"
    return f"{times} times {'smaller' if ratio < 1 else 'larger'}"


def by_how_much(effect: Effect, verb: str = "beats it in") -> str:
    """Return the win chance with its interval, and the ratio of errors, in words."""
    chance, errors = chance_with_interval(effect, " of pairs of runs"), errors_compared(effect)
    parts = [f"{verb} {chance}"] if chance else []
    if errors == "about equal":
        parts.append("with about equal errors")
    elif errors:
        is_surprising = (effect.chance - 0.5) * (effect.error_ratio - 1) > 0
        parts.append(f"{'but ' if is_surprising else ''}with errors {errors}")
    return ", ".join(parts)
