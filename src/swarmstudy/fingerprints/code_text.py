"""A user's code as text without comments or layout, spelled alike by every version of Python.

`ast.unparse` does that for all but f-strings. Where Python 3.11 writes f"{a['b']}", Python 3.12
writes f'{a['b']}', and later versions differ again. So f-strings are spelled here.
Only a string with a character that the older of two Pythons does not know still differs.
"""

import ast
from typing import Literal

from swarmstudy.fingerprints.python_files import parse

# Keys go by Python 3.11's spelling. The others serve to recognise keys that were stored with them.
Spelling = Literal["3.11", "3.12", "this Python's"]

_QUOTES = ("'", '"', '"' * 3, "'" * 3)  # the preferred one first


def code_text(source: bytes, spelling: Spelling = "3.11") -> str:
    tree = parse(source)
    if spelling != "this Python's":
        tree = _Speller(reuses_quotes=spelling == "3.12").visit(tree)
    return ast.unparse(tree)


class _Speller(ast.NodeTransformer):
    """Replaces each f-string by a name that is its text, which `ast.unparse` leaves as it is.

    A field is what stands between braces. Before Python 3.12, the quotes round an f-string could
    not be used again in its fields, and a field could hold no backslash.
    """

    def __init__(self, reuses_quotes: bool, in_field: bool = False) -> None:
        self._reuses_quotes = reuses_quotes
        self._avoids_backslashes = in_field and not reuses_quotes

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        if self._avoids_backslashes:
            return ast.Name("f" + _quoted([(_escaped(self._content(node), kept="\n\t"), True)]))
        parts = []
        for part in node.values:
            text = self._content(part)
            if isinstance(part, ast.Constant):
                parts.append((_escaped(text), True))
            elif self._reuses_quotes:
                parts.append((text, False))
            else:
                parts.append((_escaped(text, kept="\n\t"), True))
        return ast.Name("f" + _quoted(parts))

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        if self._avoids_backslashes and isinstance(node.value, str):
            text = _quoted([(_escaped(node.value, kept="\n\t"), True)])
            return ast.Name((node.kind or "") + text)
        return node

    def _content(self, node: ast.AST) -> str:
        """Of an f-string, of one of its parts, or of the format after a field's colon."""
        if isinstance(node, ast.JoinedStr):
            return "".join(map(self._content, node.values))
        if isinstance(node, ast.Constant):
            return str(node.value).replace("{", "{{").replace("}", "}}")
        assert isinstance(node, ast.FormattedValue)
        text = ast.unparse(_Speller(self._reuses_quotes, in_field=True).visit(node.value))
        if isinstance(node.value, ast.Lambda | ast.IfExp):
            text = f"({text})"
        if text.startswith("{"):  # two braces in a row would be a plain one
            text = f" {text}"
        if node.conversion >= 0:
            text += f"!{chr(node.conversion)}"
        if node.format_spec:
            text += f":{self._content(node.format_spec)}"
        return "{" + text + "}"


def _escaped(text: str, kept: str = "") -> str:
    """With escapes for backslashes and for what cannot be printed, apart from what is `kept`."""
    return "".join(
        each if each in kept or (each.isprintable() and each != "\\") else ascii(each)[1:-1]
        for each in text
    )


def _quoted(parts: list[tuple[str, bool]]) -> str:
    """The parts between quotes. Each comes with whether the quotes must not occur in it."""
    quotes, written = list(_QUOTES), ""
    for text, avoids_quotes in parts:
        if avoids_quotes and text:
            quotes = [q for q in quotes if q not in text and (len(q) == 3 or "\n" not in text)]
            if not quotes:
                return repr([text for text, _ in parts])  # no Python, but it tells texts apart
            # A last character that is a quote would run into the closing ones.
            clear = [quote for quote in quotes if quote[0] != text[-1]]
            quotes = clear + [quote for quote in quotes if quote not in clear]
            if not clear:
                text = f"{text[:-1]}\\{text[-1]}"
        written += text
    return quotes[0] + written + quotes[0]
