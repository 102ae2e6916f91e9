"""Text that contains mathematical symbols, which LaTeX, HTML and Word each typeset differently."""

import re
from collections.abc import Iterable
from html import escape
from typing import NamedTuple, Self

_GREEK = {
    **{"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "epsilon": "ε", "zeta": "ζ"},
    **{"eta": "η", "theta": "θ", "kappa": "κ", "lambda": "λ", "mu": "μ", "nu": "ν", "xi": "ξ"},
    **{"rho": "ρ", "sigma": "σ", "tau": "τ", "phi": "φ", "chi": "χ", "psi": "ψ", "omega": "ω"},
}
# The letters of a symbol: a Greek letter's name, two capitals, "Cr" (crossover rate) or one letter.
_LETTERS = rf"{'|'.join(_GREEK)}|[A-Z]{{2}}|Cr|[A-Za-zα-ω]"
# Those letters, then an optional subscript. A subscript of digits, "max" or "min" may follow an
# underscore, and a subscript of one letter must.
_SYMBOL_NAME = re.compile(rf"({_LETTERS})(?:_?([0-9]+|max|min)|_([a-zA-Z]))?")


class Symbol(NamedTuple):
    """A mathematical symbol with an optional subscript."""

    letters: str
    subscript: str = ""

    @classmethod
    def parse(cls, text: str) -> Self:
        """Return the symbol for a text such as "T_s", where a subscript follows the underscore."""
        letters, _, subscript = text.partition("_")
        return cls(letters, subscript)

    @classmethod
    def from_variable_name(cls, name: str) -> Self | None:
        """Return the symbol that a name such as c1, w_max or alpha spells out, or else None."""
        if match := _SYMBOL_NAME.fullmatch(name):
            return cls(_GREEK.get(match[1], match[1]), match[2] or match[3] or "")
        return None


class TextWithSymbols(str):
    """A string that also records which of its parts are symbols.

    Its value as a `str` is the plain text, such as "c1" for c with subscript 1, so it can be used
    wherever a table has text.
    """

    parts: tuple[str | Symbol, ...]

    def __new__(cls, *items: str | Symbol) -> Self:
        """Concatenate the items. Any that is a `TextWithSymbols` keeps its symbols."""
        parts = tuple(
            part
            for item in items
            for part in (item.parts if isinstance(item, TextWithSymbols) else [item])
        )
        text = super().__new__(cls, "".join("".join(part) for part in parts))
        text.parts = parts
        return text

    @classmethod
    def joined(cls, separator: str, texts: Iterable[str]) -> Self:
        """Return the texts joined by the separator, like `str.join` but keeping their symbols."""
        return cls(*[part for text in texts for part in (separator, text)][1:])

    def __html__(self) -> str:
        """Return the text as HTML. Jinja and MarkupSafe use this result without escaping."""
        return "".join(_symbol_html(p) if isinstance(p, Symbol) else escape(p) for p in self.parts)


def _symbol_html(symbol: Symbol) -> str:
    """Return the symbol as HTML."""
    subscript = f"<sub>{escape(symbol.subscript)}</sub>" if symbol.subscript else ""
    return f"<var>{escape(symbol.letters)}</var>{subscript}"
