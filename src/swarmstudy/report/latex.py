"""Render tables as LaTeX, for papers of one or two columns, using only the package booktabs.

Every table is a float, since a longtable does not work in two columns. A table that is too large is
split into parts. Tables are laid out for a small page and for a large one. If the two layouts
differ, the file has both, and LaTeX chooses by the size of the page.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from swarmstudy.report.latex_layout import (
    LARGE_PAGE,
    MARK_WIDTH,
    ROW_GAP,
    SMALL_PAGE,
    LatexColumn,
    TablePart,
    line_height,
    split_table,
    text_width,
)
from swarmstudy.report.symbols import Symbol, TextWithSymbols
from swarmstudy.report.tables.model import ALIKE, Cell, Row, Table, TableSeries
from swarmstudy.text.labels import folder_name

_MAX_QUEUED_FLOATS = 20  # a \clearpage is written after this many floats of one table

# Defines \swarmlabel, which acts like \label but ignores a label that it has already set.
LABEL_MACRO = [
    r"% Of two studies in one paper, the first takes a label that both have.",
    r"\providecommand{\swarmlabel}[1]{\ifcsname swarm:#1\endcsname\else",
    r"  \global\expandafter\let\csname swarm:#1\endcsname\relax\label{#1}\fi}%",
]
_SPECIAL_ESCAPES = {
    **{character: "\\" + character for character in "&%#{}"},
    "\u00a0": "~",
    "$": r"\ensuremath{\$}",  # in text mode, the dollar sign may come from a bitmap font
    "\\": r"\textbackslash{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # LaTeX's default text font lacks these, and prints a rule or an accent instead.
    **{character: rf"\texttt{{\char{ord(character)}}}" for character in '_^~"'},
    "`": r"\textasciigrave{}",
    # At the start of a row, these would be read as arguments of the \\ that ends the previous row.
    "[": "{[}",
    "*": "{*}",
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
_MATH_COMMANDS = {
    **{
        letter: "\\" + (name.title() if letter.isupper() else name.lower())
        for letter in _GREEK
        for name in [unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")]
    },
    **{digit: f"{{}}^{n}" for n, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{digit: f"{{}}_{n}" for n, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{"µ": r"\mu", "ε": r"\varepsilon", "ϵ": r"\epsilon", "ς": r"\varsigma", "ϕ": r"\phi"},
    **{"−": "-", "±": r"\pm", "×": r"\times", "·": r"\cdot", "÷": r"\div", "√": r"\surd"},
    **{"≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "∞": r"\infty", "∑": r"\Sigma"},
    **{"→": r"\to", "←": r"\gets", "†": r"\dagger", "°": r"{}^\circ", "′": "{}'", "⁻": "{}^-"},
    **{"∈": r"\in", "∂": r"\partial", "∇": r"\nabla", "ℓ": r"\ell", "⁺": "{}^+"},
    **{"●": r"\bullet", "○": r"\circ", "⌊": r"\lfloor", "⌋": r"\rfloor"},
}
# LaTeX has no commands for the Greek letters that look like Latin ones.
_LOOK_ALIKES = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo")
_ACCENTS = {
    **{"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u"},
    **{"\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0323": "d"},
    **{"\u0326": "textcommabelow", "\u0327": "c"},
}
_NATIVE_CHARACTERS = "ßæÆœŒøØłŁı¡¿–—‘’“”…§¶£€©®™\u00a0"  # LaTeX reads these from UTF-8 by itself
# These exist only in the font encoding T1, which is not LaTeX's default.
_ONLY_IN_T1 = "ąĄęĘįĮųŲðÐþÞđĐŋŊ«»‹›„‚"
# Matches the position between two characters that LaTeX would join into one, as in "--".
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=')(?=')|(?<=,)(?=,)")


def document(title: str, names: Iterable[str]) -> str:
    """Return a LaTeX document that inputs the named tables, to compile in the output folder."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage{booktabs}",
        rf"\pagestyle{{myheadings}}\markright{{{escape(title)}}}",
        r"\begin{document}",
        *(rf"\input{{tables/{name}}}\clearpage" for name in names),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def latex_labels(kind: str, name: str, study_name: str) -> list[str]:
    """Return the two labels of a table or figure: without and with the study's name.

    For example, ("tab", "10d/ranks", "My study") gives tab:10d:ranks and tab:my-study:10d:ranks.
    """
    words = re.findall(r"[a-z0-9]+", study_name.lower()) if study_name.isascii() else []
    study = "-".join(words) or folder_name(study_name).lower().replace("_", "-")
    return [f"{kind}:{prefix}{name.replace('/', ':')}" for prefix in ("", f"{study}:")]


def caption(text: str, labels: Sequence[str]) -> str:
    """Return a caption command with the escaped text, followed by the commands for its labels."""
    label_commands = "".join(rf"\swarmlabel{{{label}}}" for label in labels)
    return rf"\caption{{{escape(text)}}}{label_commands}"


def render(name: str, content: Table | TableSeries, study_name: str = "study") -> str:
    """Return the text of the .tex file for a table or a series of tables."""
    labels = latex_labels("tab", name, study_name)
    if isinstance(content, Table):
        lines = _table_lines(content, labels)
    else:
        lines = [] if content.tables else _table_lines(content.placeholder, labels)
        for number, (suffix, table) in enumerate(content.tables.items()):
            table_labels = [f"{label}:{suffix}" for label in labels]
            # The first table also carries the labels of the series as a whole.
            lines += _table_lines(table, table_labels if number else labels + table_labels)
    return "\n".join([r"% Needs \usepackage{booktabs}", *LABEL_MACRO, *lines]) + "\n"


def _table_lines(table: Table, labels: Sequence[str]) -> list[str]:
    """Return the lines of one table: its layout for a small page and, if different, a large one.

    A table without rows becomes a caption and a sentence that says why it is empty.
    """
    if not table.rows:
        return _float_lines(
            "table", [_table_caption(f"{table.caption}.", labels), escape(table.why_empty)]
        )
    small_parts = split_table(table, SMALL_PAGE)
    lines = list(_floats(table, small_parts, labels))
    # A table of many pages belongs in a supplement, and is not worth a second layout.
    if (
        len(small_parts) <= _MAX_QUEUED_FLOATS
        and (large_parts := split_table(table, LARGE_PAGE)) != small_parts
    ):
        # A page is small if it is too short (its width then counts as 0pt) or too narrow.
        page_test = rf"\ifdim\ifdim\textheight<{LARGE_PAGE.height}pt 0pt\else\textwidth\fi"
        lines = [
            rf"{page_test}<{LARGE_PAGE.width}pt % for a small page",
            *lines,
            r"\else % for a large page",
            *_floats(table, large_parts, labels),
            r"\fi",
        ]
    return lines


def _floats(table: Table, parts: Sequence[TablePart], labels: Sequence[str]) -> Iterator[str]:
    """Yield the lines of a float for each part of the table, with its caption and note."""
    # Raise two of LaTeX's limits. By default it can queue only a few dozen floats, and it mistakes
    # 100 floats in a row for an endless loop.
    yield rf"\extrafloats{{{min(len(parts), _MAX_QUEUED_FLOATS)}}}\global\maxdeadcycles=5000\relax"
    for number, part in enumerate(parts, 1):
        part_text = f" Part {number} of {len(parts)}." if len(parts) > 1 else ""
        part_labels = labels if number == 1 else [f"{label}-{number}" for label in labels]
        content = [
            _table_caption(f"{table.caption}.{part_text}", part_labels),
            *_tabular_lines(table, part),
        ]
        if table.text_below:
            content.append(_table_note(table.text_below, part))
        # A part that fits in one text column is a "table". A "table*" spans the page.
        yield from _float_lines(
            "table" if part.available_width < SMALL_PAGE.width else "table*", content
        )
        if number % _MAX_QUEUED_FLOATS == 0:
            yield r"\clearpage"


def _float_lines(environment: str, content: Sequence[str]) -> list[str]:
    return [rf"\begin{{{environment}}}[!tp]\centering", *content, rf"\end{{{environment}}}"]


def _table_caption(text: str, labels: Sequence[str]) -> str:
    return rf"{caption(text, labels)}\smallskip"


def _font_commands(type_size: int) -> str:
    """Return commands that set the font size in points, whatever size the paper itself uses."""
    return rf"\linespread{{1}}\fontsize{{{type_size}}}{{{line_height(type_size):g}}}\selectfont"


def _table_note(text: str, part: TablePart) -> str:
    """Return the paragraph in 7-point type that goes below a part of a table."""
    width = f"{part.note_width:.0f}pt"
    return rf"\par\smallskip\parbox{{{width}}}{{{_font_commands(7)}\raggedright {escape(text)}}}"


def _tabular_lines(table: Table, part: TablePart) -> Iterator[str]:
    """Yield the lines of the tabular environment for one part of the table."""
    columns = part.columns
    alignment = "".join("r" if column.numeric else "l" for column in columns)
    # The font series "b" is a bold that is no wider than regular type.
    yield r"\renewcommand{\bfdefault}{b}\renewcommand{\arraystretch}{1}%"
    yield rf"{_font_commands(part.type_size)}\setlength{{\tabcolsep}}{{0pt}}%"
    # The width is fixed, so with a narrower font the gaps between the columns grow.
    yield rf"\begin{{tabular*}}{{{part.width:.0f}pt}}{{@{{\extracolsep{{\fill}}}}{alignment}}}"
    yield r"\toprule"
    yield (
        " & ".join(_cell_text(Cell(table.header[c.index]), c, part, "b") for c in columns) + r" \\"
    )
    for number, section in enumerate(part.sections):
        yield r"\addlinespace[3pt]" if number and section.heading else r"\midrule"
        if section.heading:
            heading = rf"\textit{{{escape(section.heading)}}}"
            if text_width(section.heading, part.type_size) > part.width:
                heading = _parbox(heading, part.width, "t", "raggedright")
            yield rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{{heading}}} \\"
        for row in section.rows:
            yield from _row_lines(row, part)
    yield r"\bottomrule"
    yield r"\end{tabular*}"


def _row_lines(row: Row, part: TablePart) -> Iterator[str]:
    """Yield a row's main line, then a small line each for any `Cell.below` and `Cell.aside`."""
    cells = [(row[column.index], column) for column in part.columns]
    lines = [[_cell_text(cell, column, part, "t") for cell, column in cells]]
    for texts in ([cell.below for cell, _ in cells], [cell.aside for cell, _ in cells]):
        if any(texts):
            lines.append(
                [_detail_text(text, c) for text, c in zip(texts, part.columns, strict=True)]
            )
    is_tall = len(lines) > 1 or any(text.startswith(r"\parbox") for text in lines[0])
    for line in lines:
        end = rf"\addlinespace[{ROW_GAP}pt]" if is_tall and line is lines[-1] else ""
        yield " & ".join(line) + r" \\" + end


def _cell_text(cell: Cell, column: LatexColumn, part: TablePart, vertical_alignment: str) -> str:
    """Return the LaTeX for a cell's main line and its significance mark. Long text is wrapped.

    `vertical_alignment` is "t" or "b", to align wrapped text by its top or bottom line.
    """
    text = _escape_number(cell.text) if cell.numeric else escape(cell.text)
    if cell.bold:
        text = rf"\textbf{{{text}}}"
    if not cell.numeric and text_width(cell.text, part.type_size) > column.width:
        ragged = "raggedleft" if column.numeric else "raggedright"
        text = _parbox(text, column.width, vertical_alignment, ragged)
    return text + _significance_mark(cell.mark, column)


def _detail_text(text: str, column: LatexColumn) -> str:
    """Return the LaTeX for a cell's second or third line, in small type."""
    if not text:
        return ""
    mark_space = _significance_mark("", column)
    return rf"{{\fontsize{{7}}{{7}}\selectfont {_escape_number(text)}}}{mark_space}"


def _escape_number(text: str) -> str:
    """Return a number as LaTeX, with true minus signs.

    A plain number skips `escape`, which would be slow for the many numbers of a large study.
    """
    is_plain = re.fullmatch(r"[-+.\d(][-+.\de/)]*", text, re.ASCII)
    return (text if is_plain else escape(text)).replace("-", "$-$")


def _parbox(text: str, width: float, vertical_alignment: str, ragged: str) -> str:
    """Return a box that wraps the text at `width` points.

    `vertical_alignment` is "t" (top) or "b" (bottom). `ragged` is "raggedright" or "raggedleft".
    """
    return rf"\parbox[{vertical_alignment}]{{{width:.0f}pt}}{{\{ragged}\strut {text}\strut}}"


def _significance_mark(mark: str, column: LatexColumn) -> str:
    """Return the mark in a box of fixed width, which keeps the digits of a column aligned.

    For an empty mark, return a space of that width, or "" if no cell of the column has a mark.
    """
    if mark:
        # At full size, the sign "≈" is so wide that it would touch the number.
        sign = r"$\scriptstyle\approx$" if mark == ALIKE else escape(mark)
        return rf"\makebox[{MARK_WIDTH}pt][c]{{\kern1.6pt{sign}}}"
    return rf"\kern{MARK_WIDTH}pt" if column.marked else ""


def escape(text: str) -> str:
    """Return the text as LaTeX. An unsupported character becomes its code, such as [U+4E2D]."""
    if isinstance(text, TextWithSymbols):
        return "".join(
            _symbol_as_math(p) if isinstance(p, Symbol) else _escape_text(p) for p in text.parts
        )
    return _escape_text(text)


def _symbol_as_math(symbol: Symbol) -> str:
    """Return the symbol in math mode.

    Several letters, such as CR, are set as one name. A subscript such as max is set upright.
    """
    letters, subscript = _escape_text(symbol.letters), _escape_text(symbol.subscript)
    letters = rf"\mathit{{{letters}}}" if len(symbol.letters) > 1 else letters
    subscript = rf"\mathrm{{{subscript}}}" if len(symbol.subscript) > 1 else subscript
    return f"${letters}_{{{subscript}}}$" if subscript else f"${letters}$"


@lru_cache(maxsize=4096)
def _escape_text(text: str) -> str:
    """Return plain text, with no `Symbol` in it, as LaTeX. Prevent ligatures such as "--"."""
    composed = unicodedata.normalize("NFC", text).translate(_LOOK_ALIKES)
    return _LIGATURE.sub("{}", "".join(map(_escape_character, composed)))


def _escape_character(character: str) -> str:
    """Return the LaTeX that prints a character with pdflatex, or else prints its code point."""
    if character in _SPECIAL_ESCAPES:
        return _SPECIAL_ESCAPES[character]
    if " " <= character <= "~" or character in _NATIVE_CHARACTERS:
        return character
    if character.isspace():
        return " "
    if character in _MATH_COMMANDS:
        return rf"\ensuremath{{{{{_MATH_COMMANDS[character]}}}}}"
    if character in _ONLY_IN_T1:
        return rf"{{\fontencoding{{T1}}\selectfont {character}}}"
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and set(accents) <= _ACCENTS.keys():
        for accent in accents:
            letter = f"\\{_ACCENTS[accent]}{{{letter}}}"
        return letter
    return f"{{[}}U+{ord(character):04X}]"
