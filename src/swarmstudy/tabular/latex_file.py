"""Read the `tabular` environments in a LaTeX file, with each cell's text as it would be printed."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import zip_longest
from typing import Any

from swarmstudy.tabular.file import Cells, FileRow, TableFile
from swarmstudy.text import limits

Node = Any  # a node of pylatexenc's syntax tree; that library has no type annotations

# The next three dicts give the arguments of table environments and of commands, in pylatexenc's
# notation: { is a required argument, [ an optional one, and * an optional star.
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
# Commands without arguments that print no text, such as font switches and rules.
_SWITCHES = re.compile(
    r"bf|it|em|rm|sc|tt|bfseries|itshape|boldmath|centering|tiny|small|(script|footnote|normal)size"
    r"|hline|hdashline|end(first)?head|end(last)?foot|displaystyle|left|right|!"
)
_SYMBOLS = {"textminus": "-", "\\": " ", "newline": " "}  # what these commands print
# Source that is blanked before parsing, because pylatexenc would take it for text: the argument of
# \cmidrule in round brackets, commented-out blocks, and a longtable's header for later pages.
_SKIPPED = re.compile(
    r"(?<=\\cmidrule)\s*\([^()\n]*\)|\\iffalse\b.*?\\fi\b|\\begin\{comment\}.*?\\end\{comment\}"
    r"|(?<=\\endfirsthead)((?!\\end\{longtable).)*\\end(head|foot|lastfoot)\b",
    re.DOTALL,
)
# A power of ten: the `×10^-3` of `1.5×10^-3`, or `10^-3` alone, which becomes 1e-3.
_POWER = re.compile(r"(?:(?<=[0-9.])\s*[×·]\s*|(?<![0-9.]))10\s*\^\s*([-+–]?[0-9]+)")
# The ^ before a superscript symbol such as a dagger, or a ^ and a footnote's letter after a digit.
_RAISED_MARK = re.compile(r"\^(?=[^\w\s](?![0-9]))|(?<=[0-9])\^[a-z]\b")
# A number with a numeric subscript, such as 1.5_0.2 or 1.5_±0.2.
_SUBSCRIPT = re.compile(r"^([-+]?[0-9][-+.0-9eE]*)\s*_\s*([0-9±][-+.0-9eE ]*)")


def read_latex_tables(file: TableFile, text: str) -> list[Cells]:
    """Return the cells of each table in the text, with any caption as an extra first row."""
    from pylatexenc import latexwalker  # few studies need it

    if len(text) > limits.FILE_BYTES:
        raise file.error(f"the file is over the limit for LaTeX, of {limits.FILE_BYTES:,} bytes")
    text = _SKIPPED.sub(lambda skipped: " " + "\n" * skipped[0].count("\n"), text)
    walker = latexwalker.LatexWalker(text, _parser_context())
    try:
        return [
            _read_table(file, walker, table, caption)
            for table, caption in _find_tables(walker.get_latex_nodes()[0], "")
        ]
    except (latexwalker.LatexWalkerError, RecursionError) as error:
        raise file.error(f"the LaTeX cannot be parsed ({error})") from None


@cache
def _parser_context() -> Any:
    """Return pylatexenc's default parser settings, extended with the commands used in tables."""
    from pylatexenc import latexwalker, macrospec

    context = latexwalker.get_default_latex_context_db()
    commands = _PRINT_LAST_ARGUMENT | _PRINT_NOTHING
    context.add_context_category(
        "tables",
        macros=[macrospec.MacroSpec(*spec) for spec in commands.items()],
        environments=[macrospec.EnvironmentSpec(*spec) for spec in _TABLES.items()],
        prepend=True,
    )
    return context


@cache
def _converter() -> Any:
    """Return pylatexenc's converter from nodes to plain text."""
    from pylatexenc.latex2text import LatexNodes2Text

    return LatexNodes2Text()


def _find_tables(nodes: Sequence[Node], caption: str) -> Iterator[tuple[Node, str]]:
    """Yield (table node, caption) for each outermost table among the nodes and inside them.

    The caption is that of the nearest enclosing environment with exactly one, or else `caption`.
    """
    captions = [node for node in nodes if _command_name(node) == "caption"]
    caption = _printed_text(captions) if len(captions) == 1 else caption
    for node in nodes:
        if getattr(node, "environmentname", None) in _TABLES:
            yield node, caption
        else:
            yield from _find_tables(getattr(node, "nodelist", None) or _arguments(node), caption)


def _read_table(file: TableFile, walker: Any, table: Node, caption: str) -> Cells:
    """Return the non-empty rows of a table node, after a row for the caption if there is one.

    A cell that spans several columns is followed by empty cells. One that spans several rows has
    its text in the top row.
    """
    first_line = walker.pos_to_lineno_colno(table.pos)[0]
    rows = [FileRow(first_line, [caption])] if caption else []
    between = _printed_between_columns(_arguments(table)[-1:])
    for cells in _split_into_cells(table.nodelist):
        texts: list[str] = []
        for nodes in cells:
            texts += [_cell_text(nodes), *[""] * (_column_span(file, nodes) - 1)]
            if offset := _multirow_offset(nodes):
                _move_last_cell(texts, rows[offset:])
        texts = _merge_split_cells(texts, between)
        if any(texts):
            # A row's line is the one on which its first cell ends.
            position = cells[0][-1].pos + cells[0][-1].len if cells[0] else cells[1][0].pos
            line = walker.pos_to_lineno_colno(position)[0]
            # Rows are identified by line number, so keep it unique if one line has several rows.
            rows.append(FileRow(max(line, rows[-1].line + 1) if rows else line, texts))
    return Cells(rows, "\t")


def _move_last_cell(texts: list[str], rows: list[FileRow]) -> None:
    """Move the last of a row's `texts` up to the same column of `rows[0]`, if that cell exists."""
    if rows and len(rows[0].cells) >= len(texts):
        rows[0].cells[len(texts) - 1], texts[-1] = texts[-1], ""


def _merge_split_cells(texts: list[str], between: list[str]) -> list[str]:
    """Return a row's texts, with neighbours merged where the table prints something between them.

    `between` holds what is printed before each column. With "." between them, "1" and "5" become
    "1.5".
    """
    joined = texts[:1]
    for text, separator in zip_longest(texts[1:], between[1 : len(texts)], fillvalue=""):
        joined += [separator.join(filter(None, [joined.pop(), text])) if separator else text]
    return joined


def _printed_between_columns(specification: Sequence[Node]) -> list[str]:
    """Return the text that a column specification prints before each column, and after the last.

    For example, r@{.}l prints a point between two columns, which hold the two halves of a number.
    """
    between, last_symbol = [""], ""
    nodes = [child for node in specification for child in getattr(node, "nodelist", ())]
    for index, node in enumerate(nodes):
        if hasattr(node, "chars"):
            symbols = re.sub(r"\[.*?\]|\s", "", node.chars)
            between += [""] * sum(map(str.isalpha, symbols))  # each letter is a column
            last_symbol = symbols[-1:] or last_symbol
            continue
        # This node is a {group}. Only the text of @{text} or !{text} and the n of *{n}{columns}
        # are used, where n may have up to three digits.
        if last_symbol in ("@", "!"):
            between[-1] += _printed_text([node]).strip()
        elif (
            last_symbol == "*"
            and (repeats := _printed_text([node])).isdecimal()
            and len(repeats) < 4
        ):
            between += _printed_between_columns(nodes[index + 1 : index + 2])[1:] * int(repeats)
        last_symbol = ""
    return between


def _multirow_offset(nodes: Sequence[Node]) -> int:
    r"""Return the offset from this row to the cell's top row: 1 - n for \multirow{-n}, or 0."""
    count_arguments = [
        node.nodeargd.argnlist[1:2] for node in nodes if _command_name(node) == "multirow"
    ]
    row_count = _printed_text(count_arguments[0]).strip() if count_arguments else ""
    return int(row_count) + 1 if re.fullmatch("-[0-9]{1,3}", row_count) else 0


def _split_into_cells(nodes: Sequence[Node]) -> list[list[list[Node]]]:
    """Split a table's nodes into rows and cells. Each cell but a row's first begins with its &."""
    rows: list[list[list[Node]]] = [[[]]]
    for node in nodes:
        if _command_name(node) in ("\\", "tabularnewline"):
            rows.append([[]])
        elif getattr(node, "specials_chars", None) == "&":
            rows[-1].append([node])
        else:
            rows[-1][-1].append(node)
    return rows


def _column_span(file: TableFile, nodes: Sequence[Node]) -> int:
    """Return how many columns the cell covers. Raise an error unless the count is 1 to 3 digits."""
    spanning = [_arguments(node) for node in nodes if _command_name(node) == "multicolumn"]
    width = _printed_text(spanning[0][:1]).strip() if spanning else "1"
    if not (width.isdecimal() and len(width) < 4):
        raise file.error(f"found \\multicolumn{{{width}}}; allowed: a number of columns")
    return int(width)


def _cell_text(nodes: Sequence[Node]) -> str:
    """Return a cell's plain text, with 1.5×10^-3 as 1.5e-3 and a number's subscript in brackets.

    A superscript symbol, such as a dagger, loses its ^. A superscript letter after a digit marks a
    footnote, and is dropped.
    """
    text = " ".join(_printed_text(nodes).split())
    text = _POWER.sub(lambda power: f"{'1' * power[0].startswith('10')}e{power[1]}", text)
    return _SUBSCRIPT.sub(r"\1 (\2)", _RAISED_MARK.sub(" ", text)).strip()


def _printed_text(nodes: Sequence[Node]) -> str:
    r"""Return the text that the nodes print.

    pylatexenc drops unknown commands, which could turn one number into another, so their names are
    kept here. The exception is a command that just wraps a {group}: \best{1.5} gives 1.5.
    """
    nodes = [node for node in nodes if node is not None]
    parts = []
    for index, node in enumerate(nodes):
        name, arguments = _command_name(node), _arguments(node)
        if name is None:
            is_separator = getattr(node, "specials_chars", None) == "&"
            parts.append("" if is_separator else _text_without_command(node))
        elif name in _PRINT_NOTHING or _SWITCHES.fullmatch(name):
            continue
        elif name in _PRINT_LAST_ARGUMENT or (arguments and name.startswith(("text", "math"))):
            parts.append(_printed_text(arguments[-1:]))
        elif printed := _SYMBOLS.get(name) or _converter().node_to_text(node):
            parts.append(printed)
        elif not _starts_with_lone_group(nodes[index + 1 :]):
            parts.append(f"\\{name} ")
    return "".join(parts)


def _text_without_command(node: Node) -> str:
    """Return the text that a node prints, for a node that is not a command."""
    if hasattr(node, "nodelist"):  # a group, a formula, or a table within a cell
        return _printed_text(node.nodelist)
    return str(getattr(node, "chars", None) or _converter().node_to_text(node))


def _starts_with_lone_group(following: Sequence[Node]) -> bool:
    """Return whether the nodes start with a {group} that no number or other group follows."""
    if not following or getattr(following[0], "delimiters", None) != ("{", "}"):
        return False
    rest = "".join(node.latex_verbatim() for node in following[1:3])
    return not re.match(r"\s*\$?[{0-9.]", rest)


def _command_name(node: Node) -> str | None:
    """Return the name of the node's LaTeX command, or None if the node is not a command."""
    return getattr(node, "macroname", None)


def _arguments(node: Node) -> list[Node]:
    """Return the arguments that were given to a command or an environment."""
    parsed = getattr(node, "nodeargd", None)
    return [
        argument for argument in getattr(parsed, "argnlist", None) or [] if argument is not None
    ]
