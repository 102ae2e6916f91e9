"""Normalise a user's Python source to text that is the same under every version of Python.

The text has no comments, docstrings or layout. It is hashed into the key that identifies a stored
result, so it must not change with the version of Python.

`ast.unparse` is stable except for f-strings. Where Python 3.11 writes f"{a['b']}", Python 3.12
writes f'{a['b']}', and later versions differ again. So this module writes f-strings itself. The
text can still differ if a string has a Unicode character that an older Python does not know.
"""

import ast
from typing import Literal

from swarmstudy.fingerprints.python_files import parse

# Which Python's way of writing f-strings to use. New keys use that of 3.11. The other two serve to
# recognise keys that earlier releases stored.
Spelling = Literal["3.11", "3.12", "this Python's"]

_QUOTES = ("'", '"', '"' * 3, "'" * 3)  # in order of preference


def code_text(source: bytes, spelling: Spelling = "3.11") -> str:
    """Return the source without comments, docstrings or layout, with f-strings in `spelling`."""
    tree = parse(source)
    if spelling != "this Python's":
        tree = _FStringWriter(reuses_quotes=spelling == "3.12").visit(tree)
    return ast.unparse(tree)


class _FStringWriter(ast.NodeTransformer):
    """Replaces each f-string by a `Name` node that holds its text, which `ast.unparse` copies.

    A field is the part of an f-string between braces. Before Python 3.12, a field could contain
    neither the f-string's own quotes nor a backslash. `reuses_quotes` selects the rules of 3.12,
    and `in_field` says that the nodes to visit are inside a field.
    """

    def __init__(self, reuses_quotes: bool, in_field: bool = False) -> None:
        self._reuses_quotes = reuses_quotes
        self._avoids_backslashes = in_field and not reuses_quotes

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        """Return a `Name` node with the full text of the f-string, including its quotes."""
        if self._avoids_backslashes:  # this f-string is inside a field, under the rules of 3.11
            return ast.Name(
                "f" + _quote([(_escape(self._unquoted_text(node), exempt="\n\t"), True)])
            )
        parts = []  # (text, whether the enclosing quotes must not occur in it)
        for part in node.values:
            text = self._unquoted_text(part)
            if isinstance(part, ast.Constant):
                parts.append((_escape(text), True))
            elif self._reuses_quotes:
                parts.append((text, False))
            else:
                parts.append((_escape(text, exempt="\n\t"), True))
        return ast.Name("f" + _quote(parts))

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        """Return the node unchanged, unless it is a string inside a field under the rules of 3.11.

        For such a string, return a `Name` node with its quoted text, avoiding backslashes where
        possible.
        """
        if self._avoids_backslashes and isinstance(node.value, str):
            text = _quote([(_escape(node.value, exempt="\n\t"), True)])
            return ast.Name((node.kind or "") + text)  # `kind` is the prefix of u"..."
        return node

    def _unquoted_text(self, node: ast.AST) -> str:
        """Return the unquoted text of an f-string, of one of its parts, or of a format spec."""
        if isinstance(node, ast.JoinedStr):
            return "".join(map(self._unquoted_text, node.values))
        if isinstance(node, ast.Constant):
            return str(node.value).replace("{", "{{").replace("}", "}}")
        assert isinstance(node, ast.FormattedValue)
        text = ast.unparse(_FStringWriter(self._reuses_quotes, in_field=True).visit(node.value))
        if isinstance(node.value, ast.Lambda | ast.IfExp):
            text = f"({text})"
        if text.startswith("{"):  # "{{" would be read as a literal brace
            text = f" {text}"
        if node.conversion >= 0:  # the character code of the letter in !r, !s or !a
            text += f"!{chr(node.conversion)}"
        if node.format_spec:
            text += f":{self._unquoted_text(node.format_spec)}"
        return "{" + text + "}"


def _escape(text: str, exempt: str = "") -> str:
    """Escape the text's backslashes and unprintable characters, except those in `exempt`."""
    return "".join(
        char if char in exempt or (char.isprintable() and char != "\\") else ascii(char)[1:-1]
        for char in text
    )


def _quote(parts: list[tuple[str, bool]]) -> str:
    """Join the parts, and return them between the first kind of quotes that suits them all.

    Each part is (text, whether the enclosing quotes must not occur in that text). If no kind of
    quotes suits, return the repr of the list of texts, which is still fit for hashing.
    """
    quotes, joined = list(_QUOTES), ""
    for text, avoids_quotes in parts:
        if avoids_quotes and text:
            # Only triple quotes can enclose a newline.
            quotes = [q for q in quotes if q not in text and (len(q) == 3 or "\n" not in text)]
            if not quotes:
                return repr([text for text, _ in parts])
            # Prefer quotes that differ from the last character, or else escape that character.
            safe_quotes = [quote for quote in quotes if quote[0] != text[-1]]
            quotes = safe_quotes + [quote for quote in quotes if quote not in safe_quotes]
            if not safe_quotes:
                text = f"{text[:-1]}\\{text[-1]}"
        joined += text
    return quotes[0] + joined + quotes[0]
