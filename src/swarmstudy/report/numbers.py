"""Format numbers as text. The report's tables, HTML page and figures all use these functions."""

import math

from swarmstudy.analysis.effects import Effect

MISSING = "–"  # shown in place of NaN


def format_number(value: float, digits: int = 3) -> str:
    """Return the value to `digits` significant digits, with an exponent if it is tiny or huge.

    From 0.001 to below a million there is no exponent: all digits before the point are kept, and a
    whole number has no decimals.
    """
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == round(value) and abs(value) < 1e6:
        return str(round(value))
    scientific = f"{value:.{digits - 1}e}"
    exponent = int(scientific.partition("e")[2])
    return f"{value:.{max(digits - 1 - exponent, 0)}f}" if -3 <= exponent < 6 else scientific


def format_scientific(value: float, digits: int = 3) -> str:
    """Return the value in scientific notation, to `digits` significant digits."""
    # Adding 0.0 turns -0.0 into 0.0.
    return f"{value + 0.0:.{digits - 1}e}" if math.isfinite(value) else format_number(value)


def format_p_value(p: float) -> str:
    """Return a p-value as `format_number` does, but "<1e-300" if it has underflowed to 0."""
    return "<1e-300" if p == 0 else format_number(p)


def p_phrase(p: float) -> str:
    """Return a p-value for use in a sentence, such as "p = 0.0123"."""
    return f"p = {format_number(p)}" if p else "p < 1e-300"


def format_ratio(value: float) -> str:
    """Return a ratio of at least 1 to two significant digits, such as 3.2, 45 or 1,300."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.{int(rounded < 10)}f}" if rounded < 1e6 else format_scientific(value, 2)


def format_amount(value: float) -> str:
    """Return a count or a mean of counts, as an integer such as 1,234 if from 100 to below 1e12."""
    return f"{value:,.0f}" if 100 <= value < 1e12 else format_number(value)


def format_fixed(value: float, decimals: int = 2) -> str:
    """Return the value with a fixed number of decimals."""
    return f"{value:.{decimals}f}" if math.isfinite(value) else format_number(value)


def format_percent(share: float) -> str:
    """Return a fraction as a whole percentage. Only exactly 0 and 1 give 0% and 100%."""
    if math.isnan(share):
        return MISSING
    rounded = round(100 * share)
    return f"{min(max(rounded, 1), 99) if 0 < share < 1 else rounded}%"


def format_win_chance(effect: Effect, suffix: str = "") -> str:
    """Return the win chance and its interval, such as "71% (67 to 75)", or "" if it is unknown.

    The win chance is the probability that a run of the first algorithm beats a run of the second.
    `suffix` goes between the percentage and the interval.
    """
    if math.isnan(effect.chance):
        return ""
    low, high = (format_percent(end).rstrip("%") for end in (effect.chance_low, effect.chance_high))
    interval = "" if math.isnan(effect.chance_low) else f" ({low} to {high})"
    return format_percent(effect.chance) + suffix + interval


def describe_error_ratio(effect: Effect) -> str:
    """Return how the first algorithm's errors compare with the second's, or "" if unknown.

    An error is a result's distance from the optimum. An example is "3.2 times smaller".
    """
    if math.isnan(ratio := effect.error_ratio):
        return ""
    if (times := format_ratio(max(ratio, 1 / ratio))) == format_ratio(1):
        return "about equal"
    return f"{times} times {'smaller' if ratio < 1 else 'larger'}"


def describe_effect(effect: Effect, verb: str = "beats it in") -> str:
    """Return a phrase with the win chance and the ratio of the errors, omitting any unknown.

    An example is "beats it in 71% of pairs of runs (67 to 75), with errors 3.2 times smaller".
    """
    chance, errors = format_win_chance(effect, " of pairs of runs"), describe_error_ratio(effect)
    parts = [f"{verb} {chance}"] if chance else []
    if errors == "about equal":
        parts.append("with about equal errors")
    elif errors:
        # True if the algorithm that wins more often has the larger errors.
        measures_disagree = (effect.chance - 0.5) * (effect.error_ratio - 1) > 0
        parts.append(f"{'but ' if measures_disagree else ''}with errors {errors}")
    return ", ".join(parts)
