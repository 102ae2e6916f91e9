"""The cells of the `tabular` environments in a LaTeX file, as they would be printed."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import zip_longest
from typing import Any

from swarmstudy.tabular.file import Cells, FileRow, TableFile
from swarmstudy.text import limits

Node = Any  # of pylatexenc, which has no annotations

# The arguments of commands, in pylatexenc's notation: { is required, and [ and * are optional.
_TABLES = {
    "tabular": "[{",
    "longtable": "[{",
    **dict.fromkeys(("tabular*", "tabularx", "tabulary"), "{[{"),
}
_PRINT_LAST_ARGUMENT = {
    "multicolumn": "{{{",
    "multirow": "[{[{[{",
    **dict.fromkeys(("textcolor", "colorbox", "rotatebox"), "[{{"),
    **dict.fromkeys(("makecell", "thead", "shortstack", "num", "mbox", "caption"), "*[{"),
}
_PRINT_NOTHING = {
    **dict.fromkeys(("cellcolor", "color", "cline", "hhline", "Xhline", "noalign", "label"), "[{"),
    **dict.fromkeys(("footnote", "tnote", "phantom", "hphantom", "textsuperscript"), "[{"),
    **dict.fromkeys(("cite", "citep", "citet", "hspace", "vspace", "cmidrule"), "*[{"),
    **dict.fromkeys(("toprule", "midrule", "bottomrule", "addlinespace", "bigstrut"), "["),
    **dict.fromkeys(("extracolsep", "arrayrulecolor"), "[{"),
    "rowcolor": "[{[[",
    "rule": "[{{",
    "specialrule": "{{{",
}
_SWITCHES = re.compile(
    r"bf|it|em|rm|sc|tt|bfseries|itshape|boldmath|centering|tiny|small|(script|footnote|normal)size"
    r"|hline|hdashline|end(first)?head|end(last)?foot|displaystyle|left|right|!"
)
_SYMBOLS = {"textminus": "-", "\\": " ", "newline": " "}
# What pylatexenc would take for text: a rule's argument in round brackets, and lines that are
# switched off. A long table's header for its later pages is skipped too.
_SKIPPED = re.compile(
    r"(?<=\\cmidrule)\s*\([^()\n]*\)|\\iffalse\b.*?\\fi\b|\\begin\{comment\}.*?\\end\{comment\}"
    r"|(?<=\\endfirsthead)((?!\\end\{longtable).)*\\end(head|foot|lastfoot)\b",
    re.DOTALL,
)
_POWER = re.compile(r"(?:(?<=[0-9.])\s*[×·]\s*|(?<![0-9.]))10\s*\^\s*([-+–]?[0-9]+)")
_RAISED_MARK = re.compile(r"\^(?=[^\w\s](?![0-9]))|(?<=[0-9])\^[a-z]\b")  # a dagger, or a footnote
_SUBSCRIPT = re.compile(r"^([-+]?[0-9][-+.0-9eE]*)\s*_\s*([0-9±][-+.0-9eE ]*)")


def read_latex_tables(file: TableFile, text: str) -> list[Cells]:
    """Return each table's rows, with its caption as a title above them."""
    from pylatexenc import latexwalker  # few studies need it

    if len(text) > limits.FILE_BYTES:
        raise file.error(f"the file is over the limit for LaTeX, of {limits.FILE_BYTES:,} bytes")
    text = _SKIPPED.sub(lambda skipped: " " + "\n" * skipped[0].count("\n"), text)
    walker = latexwalker.LatexWalker(text, _parser_context())
    try:
        return [
            _cells(file, walker, table, caption)
            for table, caption in _tables(walker.get_latex_nodes()[0], "")
        ]
    except (latexwalker.LatexWalkerError, RecursionError) as error:
        raise file.error(f"the LaTeX cannot be parsed ({error})") from None


@cache
def _parser_context() -> Any:
    from pylatexenc import latexwalker, macrospec

    context = latexwalker.get_default_latex_context_db()
    commands = _PRINT_LAST_ARGUMENT | _PRINT_NOTHING
    context.add_context_category(
        "tables",
        macros=[macrospec.MacroSpec(*each) for each in commands.items()],
        environments=[macrospec.EnvironmentSpec(*each) for each in _TABLES.items()],
        prepend=True,
    )
    return context


@cache
def _converter() -> Any:
    from pylatexenc.latex2text import LatexNodes2Text

    return LatexNodes2Text()


def _tables(nodes: Sequence[Node], caption: str) -> Iterator[tuple[Node, str]]:
    """Yield the outermost tables. Each gets the caption of its environment, if that has one."""
    captions = [node for node in nodes if _command(node) == "caption"]
    caption = _text(captions) if len(captions) == 1 else caption
    for node in nodes:
        if getattr(node, "environmentname", None) in _TABLES:
            yield node, caption
        else:
            yield from _tables(getattr(node, "nodelist", None) or _arguments(node), caption)


def _cells(file: TableFile, walker: Any, table: Node, caption: str) -> Cells:
    first_line = walker.pos_to_lineno_colno(table.pos)[0]
    rows = [FileRow(first_line, [caption])] if caption else []
    between = _printed_between_columns(_arguments(table)[-1:])
    for cells in _split(table.nodelist):
        texts: list[str] = []
        for nodes in cells:
            texts += [_cell_text(nodes), *[""] * (_span(file, nodes) - 1)]
            if offset := _first_row_above(nodes):
                _move_last_cell(texts, rows[offset:])
        texts = _joined(texts, between)
        if any(texts):
            start = cells[0][-1].pos + cells[0][-1].len if cells[0] else cells[1][0].pos
            line = walker.pos_to_lineno_colno(start)[0]
            # A line's number identifies its row, even if the source has several rows on one line.
            rows.append(FileRow(max(line, rows[-1].line + 1) if rows else line, texts))
    return Cells(rows, "\t")


def _move_last_cell(texts: list[str], rows: list[FileRow]) -> None:
    """Move the last of the texts to the same column in the first of the rows."""
    if rows and len(rows[0].cells) >= len(texts):
        rows[0].cells[len(texts) - 1], texts[-1] = texts[-1], ""


def _joined(texts: list[str], between: list[str]) -> list[str]:
    """Return the texts, with those joined that have something printed between them."""
    joined = texts[:1]
    for text, separator in zip_longest(texts[1:], between[1 : len(texts)], fillvalue=""):
        joined += [separator.join(filter(None, [joined.pop(), text])) if separator else text]
    return joined


def _printed_between_columns(specification: Sequence[Node]) -> list[str]:
    """Return what is printed before each column, as r@{.}l splits a number at its point."""
    between, last = [""], ""
    nodes = [each for node in specification for each in getattr(node, "nodelist", ())]
    for index, node in enumerate(nodes):
        if hasattr(node, "chars"):
            letters = re.sub(r"\[.*?\]|\s", "", node.chars)
            between += [""] * sum(map(str.isalpha, letters))
            last = letters[-1:] or last
            continue
        if last in ("@", "!"):
            between[-1] += _text([node]).strip()
        elif last == "*" and (times := _text([node])).isdecimal() and len(times) < 4:
            between += _printed_between_columns(nodes[index + 1 : index + 2])[1:] * int(times)
        last = ""
    return between


def _first_row_above(nodes: Sequence[Node]) -> int:
    """Return -1 for \\multirow{-2}, whose text belongs in the row before, and 0 for most cells."""
    spanning = [node.nodeargd.argnlist[1:2] for node in nodes if _command(node) == "multirow"]
    rows = _text(spanning[0]).strip() if spanning else ""
    return int(rows) + 1 if re.fullmatch("-[0-9]{1,3}", rows) else 0


def _split(nodes: Sequence[Node]) -> list[list[list[Node]]]:
    """Return the nodes by row and cell. Each cell but a row's first begins with its &."""
    rows: list[list[list[Node]]] = [[[]]]
    for node in nodes:
        if _command(node) in ("\\", "tabularnewline"):
            rows.append([[]])
        elif getattr(node, "specials_chars", None) == "&":
            rows[-1].append([node])
        else:
            rows[-1][-1].append(node)
    return rows


def _span(file: TableFile, nodes: Sequence[Node]) -> int:
    """Return how many columns the cell covers."""
    spanning = [_arguments(node) for node in nodes if _command(node) == "multicolumn"]
    width = _text(spanning[0][:1]).strip() if spanning else "1"
    if not (width.isdecimal() and len(width) < 4):
        raise file.error(f"found \\multicolumn{{{width}}}; allowed: a number of columns")
    return int(width)


def _cell_text(nodes: Sequence[Node]) -> str:
    """Return the text, with 1.5×10^-3 as 1.5e-3, and a number's subscript in brackets."""
    text = " ".join(_text(nodes).split())
    text = _POWER.sub(lambda power: f"{'1' * power[0].startswith('10')}e{power[1]}", text)
    return _SUBSCRIPT.sub(r"\1 (\2)", _RAISED_MARK.sub(" ", text)).strip()


def _text(nodes: Sequence[Node]) -> str:
    """Return what the nodes print.

    pylatexenc drops the commands that it does not know, which could turn one number into another.
    Here they stay in the text, unless they only wrap the end of a cell, as \\best{1.5} does.
    """
    nodes = [node for node in nodes if node is not None]
    parts = []
    for index, node in enumerate(nodes):
        name, arguments = _command(node), _arguments(node)
        if name is None:
            is_separator = getattr(node, "specials_chars", None) == "&"
            parts.append("" if is_separator else _text_without_command(node))
        elif name in _PRINT_NOTHING or _SWITCHES.fullmatch(name):
            continue
        elif name in _PRINT_LAST_ARGUMENT or (arguments and name.startswith(("text", "math"))):
            parts.append(_text(arguments[-1:]))
        elif printed := _SYMBOLS.get(name) or _converter().node_to_text(node):
            parts.append(printed)
        elif not _wraps_one_group(nodes[index + 1 :]):
            parts.append(f"\\{name} ")
    return "".join(parts)


def _text_without_command(node: Node) -> str:
    if hasattr(node, "nodelist"):  # a group, a formula, or a table within a cell
        return _text(node.nodelist)
    return str(getattr(node, "chars", None) or _converter().node_to_text(node))


def _wraps_one_group(following: Sequence[Node]) -> bool:
    """Return whether a group comes next, and no number or other group comes right after it."""
    if not following or getattr(following[0], "delimiters", None) != ("{", "}"):
        return False
    rest = "".join(node.latex_verbatim() for node in following[1:3])
    return not re.match(r"\s*\$?[{0-9.]", rest)


def _command(node: Node) -> str | None:
    return getattr(node, "macroname", None)


def _arguments(node: Node) -> list[Node]:
    parsed = getattr(node, "nodeargd", None)
    return [each for each in getattr(parsed, "argnlist", None) or [] if each is not None]
