"""Tables as LaTeX, for papers of one column or two. They need the package booktabs alone.

Every table is a float, since a longtable cannot stand in two columns. One that is too large
comes in parts. Where a large page needs fewer, the file has both layouts and LaTeX chooses.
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
    Column,
    TablePart,
    leading,
    parts_of,
    width_of,
)
from swarmstudy.report.symbols import Symbol, WithSymbols
from swarmstudy.report.tables.model import ALIKE, Cell, Row, Series, Table
from swarmstudy.text.labels import folder_name

_MOST_WAITING = 20  # floats of one table that LaTeX is left to hold back

SHARED_LABELS = [
    r"% Of two studies in one paper, the first takes a label that both have.",
    r"\providecommand{\swarmlabel}[1]{\ifcsname swarm:#1\endcsname\else",
    r"  \global\expandafter\let\csname swarm:#1\endcsname\relax\label{#1}\fi}%",
]
_ASCII = {
    **{character: "\\" + character for character in "&%#{}"},
    "\u00a0": "~",
    "$": r"\ensuremath{\$}",  # in text, it may come from a bitmap font
    "\\": r"\textbackslash{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # LaTeX's default text font lacks these, and prints a rule or an accent instead.
    **{character: rf"\texttt{{\char{ord(character)}}}" for character in '_^~"'},
    "`": r"\textasciigrave{}",
    # After a row's end, these would be read as its arguments.
    "[": "{[}",
    "*": "{*}",
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
_MATH = {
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
_LOOK_ALIKES = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo")
_ACCENTS = {
    **{"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u"},
    **{"\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0323": "d"},
    **{"\u0326": "textcommabelow", "\u0327": "c"},
}
_BUILT_IN = "ßæÆœŒøØłŁı¡¿–—‘’“”…§¶£€©®™\u00a0"  # LaTeX reads these from UTF-8 by itself
_ONLY_IN_T1 = "ąĄęĘįĮųŲðÐþÞđĐŋŊ«»‹›„‚"
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=')(?=')|(?<=,)(?=,)")


def document(title: str, names: Iterable[str]) -> str:
    """A document that shows these tables, to be compiled in the output folder."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage{booktabs}",
        rf"\pagestyle{{myheadings}}\markright{{{escape(title)}}}",
        r"\begin{document}",
        *(rf"\input{{tables/{name}}}\clearpage" for name in names),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def labels_of(kind: str, name: str, study_name: str) -> list[str]:
    """For the table "10d/ranks" they are tab:10d:ranks and tab:the-study-s-name:10d:ranks."""
    words = re.findall(r"[a-z0-9]+", study_name.lower()) if study_name.isascii() else []
    study = "-".join(words) or folder_name(study_name).lower().replace("_", "-")
    return [f"{kind}:{prefix}{name.replace('/', ':')}" for prefix in ("", f"{study}:")]


def caption(text: str, labels: Sequence[str]) -> str:
    marks = "".join(rf"\swarmlabel{{{label}}}" for label in labels)
    return rf"\caption{{{escape(text)}}}{marks}"


def render(name: str, shown: Table | Series, study_name: str = "study") -> str:
    labels = labels_of("tab", name, study_name)
    if isinstance(shown, Table):
        lines = _table(shown, labels)
    else:
        lines = [] if shown.tables else _table(shown.if_none, labels)
        for number, (ending, table) in enumerate(shown.tables.items()):
            own = [f"{label}:{ending}" for label in labels]
            lines += _table(table, own if number else labels + own)
    return "\n".join([r"% Needs \usepackage{booktabs}", *SHARED_LABELS, *lines]) + "\n"


def _table(table: Table, labels: Sequence[str]) -> list[str]:
    if not table.rows:
        return _float("table", [_above_table(f"{table.caption}.", labels), escape(table.why_empty)])
    small = parts_of(table, SMALL_PAGE)
    lines = list(_floats(table, small, labels))
    # A table of many pages is for a supplement, and not worth writing twice.
    if len(small) <= _MOST_WAITING and (large := parts_of(table, LARGE_PAGE)) != small:
        is_small = rf"\ifdim\ifdim\textheight<{LARGE_PAGE.height}pt 0pt\else\textwidth\fi"
        lines = [
            rf"{is_small}<{LARGE_PAGE.width}pt % for a small page",
            *lines,
            r"\else % for a large page",
            *_floats(table, large, labels),
            r"\fi",
        ]
    return lines


def _floats(table: Table, parts: Sequence[TablePart], labels: Sequence[str]) -> Iterator[str]:
    # LaTeX has room for a few dozen waiting floats, and takes a hundred for an endless loop.
    yield rf"\extrafloats{{{min(len(parts), _MOST_WAITING)}}}\global\maxdeadcycles=5000\relax"
    for number, part in enumerate(parts, 1):
        which = f" Part {number} of {len(parts)}." if len(parts) > 1 else ""
        own = labels if number == 1 else [f"{label}-{number}" for label in labels]
        content = [_above_table(f"{table.caption}.{which}", own), *_tabular(table, part)]
        if table.text_below:
            content.append(_note(table.text_below, part))
        yield from _float("table" if part.room < SMALL_PAGE.width else "table*", content)
        if number % _MOST_WAITING == 0:
            yield r"\clearpage"


def _float(environment: str, content: Sequence[str]) -> list[str]:
    return [rf"\begin{{{environment}}}[!tp]\centering", *content, rf"\end{{{environment}}}"]


def _above_table(text: str, labels: Sequence[str]) -> str:
    return rf"{caption(text, labels)}\smallskip"


def _font(type_size: int) -> str:
    """In points, so that the widths hold in a 12-point manuscript too."""
    return rf"\linespread{{1}}\fontsize{{{type_size}}}{{{leading(type_size):g}}}\selectfont"


def _note(text: str, part: TablePart) -> str:
    width = f"{part.note_width:.0f}pt"
    return rf"\par\smallskip\parbox{{{width}}}{{{_font(7)}\raggedright {escape(text)}}}"


def _tabular(table: Table, part: TablePart) -> Iterator[str]:
    columns = part.columns
    alignment = "".join("r" if column.numeric else "l" for column in columns)
    # The series b is a bold that is no wider than the rest.
    yield r"\renewcommand{\bfdefault}{b}\renewcommand{\arraystretch}{1}%"
    yield rf"{_font(part.type_size)}\setlength{{\tabcolsep}}{{0pt}}%"
    # What a narrower font saves goes into the gaps.
    yield rf"\begin{{tabular*}}{{{part.width:.0f}pt}}{{@{{\extracolsep{{\fill}}}}{alignment}}}"
    yield r"\toprule"
    yield " & ".join(_cell(Cell(table.header[c.index]), c, part, "b") for c in columns) + r" \\"
    for number, section in enumerate(part.sections):
        yield r"\addlinespace[3pt]" if number and section.heading else r"\midrule"
        if section.heading:
            heading = rf"\textit{{{escape(section.heading)}}}"
            if width_of(section.heading, part.type_size) > part.width:
                heading = _paragraph(heading, part.width, "t", "raggedright")
            yield rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{{heading}}} \\"
        for row in section.rows:
            yield from _lines(row, part)
    yield r"\bottomrule"
    yield r"\end{tabular*}"


def _lines(row: Row, part: TablePart) -> Iterator[str]:
    cells = [(row[column.index], column) for column in part.columns]
    lines = [[_cell(cell, column, part, "t") for cell, column in cells]]
    for texts in ([cell.below for cell, _ in cells], [cell.aside for cell, _ in cells]):
        if any(texts):
            lines.append([_quiet(text, c) for text, c in zip(texts, part.columns, strict=True)])
    is_tall = len(lines) > 1 or any(text.startswith(r"\parbox") for text in lines[0])
    for line in lines:
        end = rf"\addlinespace[{ROW_GAP}pt]" if is_tall and line is lines[-1] else ""
        yield " & ".join(line) + r" \\" + end


def _cell(cell: Cell, column: Column, part: TablePart, anchor: str) -> str:
    text = _digits(cell.text) if cell.numeric else escape(cell.text)
    if cell.bold:
        text = rf"\textbf{{{text}}}"
    if not cell.numeric and width_of(cell.text, part.type_size) > column.width:
        ragged = "raggedleft" if column.numeric else "raggedright"
        text = _paragraph(text, column.width, anchor, ragged)
    return text + _mark(cell.mark, column)


def _quiet(text: str, column: Column) -> str:
    return rf"{{\fontsize{{7}}{{7}}\selectfont {_digits(text)}}}{_mark('', column)}" if text else ""


def _digits(text: str) -> str:
    """Numbers are mostly plain already, and a large study has a great many."""
    is_plain = re.fullmatch(r"[-+.\d(][-+.\de/)]*", text, re.ASCII)
    return (text if is_plain else escape(text)).replace("-", "$-$")


def _paragraph(text: str, width: float, anchor: str, ragged: str) -> str:
    return rf"\parbox[{anchor}]{{{width:.0f}pt}}{{\{ragged}\strut {text}\strut}}"


def _mark(mark: str, column: Column) -> str:
    """On the line, and always as wide, so that the digits of a column stay in line."""
    if mark:
        # This one alone is so wide that it would touch the number.
        sign = r"$\scriptstyle\approx$" if mark == ALIKE else escape(mark)
        return rf"\makebox[{MARK_WIDTH}pt][c]{{\kern1.6pt{sign}}}"
    return rf"\kern{MARK_WIDTH}pt" if column.marked else ""


def escape(text: str) -> str:
    """A character that pdflatex has no font for becomes its code, such as [U+4E2D]."""
    if isinstance(text, WithSymbols):
        return "".join(_symbol(p) if isinstance(p, Symbol) else _plain(p) for p in text.parts)
    return _plain(text)


def _symbol(symbol: Symbol) -> str:
    """Several letters are one name, such as CR. An index of several is a word, such as max."""
    letters, index = _plain(symbol.letters), _plain(symbol.subscript)
    letters = rf"\mathit{{{letters}}}" if len(symbol.letters) > 1 else letters
    index = rf"\mathrm{{{index}}}" if len(symbol.subscript) > 1 else index
    return f"${letters}_{{{index}}}$" if index else f"${letters}$"


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    composed = unicodedata.normalize("NFC", text).translate(_LOOK_ALIKES)
    return _LIGATURE.sub("{}", "".join(map(_character, composed)))


def _character(character: str) -> str:
    if character in _ASCII:
        return _ASCII[character]
    if " " <= character <= "~" or character in _BUILT_IN:
        return character
    if character.isspace():
        return " "
    if character in _MATH:
        return rf"\ensuremath{{{{{_MATH[character]}}}}}"
    if character in _ONLY_IN_T1:
        return rf"{{\fontencoding{{T1}}\selectfont {character}}}"
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and set(accents) <= _ACCENTS.keys():
        for accent in accents:
            letter = f"\\{_ACCENTS[accent]}{{{letter}}}"
        return letter
    return f"{{[}}U+{ord(character):04X}]"
