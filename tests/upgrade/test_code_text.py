"""A user's code has one key on every Python."""

import ast
import sys

import pytest

from swarmstudy.fingerprints.code_text import code_text

# As typed, as `ast.unparse` of Python 3.11.7 gave it, and as that of Python 3.12.1 did.
CASES = r"""
f"{a['b']:.3g}"            | f"{a['b']:.3g}"             | f'{a['b']:.3g}'
f'it\'s {a["b"]!r}\n'      | f"it's {a['b']!r}\n"        | f"it's {a['b']!r}\n"
f'"{a["b"]}" {{}}'         | f'''"{a['b']}" {{}}'''      | f'"{a['b']}" {{}}'
f"{f'{x:{w}}'} {x=}"       | f"{f'{x:{w}}'} x={x!r}"     | f'{f'{x:{w}}'} x={x!r}'
f'{a if b else c} { {1} }' | f'{(a if b else c)} { {1}}' | f'{(a if b else c)} { {1}}'
"""


@pytest.mark.parametrize("case", CASES.strip().splitlines())
def test_f_strings_are_spelled_as_each_python_did(case):
    typed, on_3_11, on_3_12 = map(str.strip, case.split("|"))
    assert code_text(typed.encode()) == on_3_11
    assert code_text(typed.encode(), "3.12") == on_3_12
    if sys.version_info[:2] == (3, 11):
        assert ast.unparse(ast.parse(typed)) == on_3_11


def test_code_that_differs_has_another_text():
    starts = ["{a}", "{a!r}", "{a:3}", "{{a}}", "{a['b']}", "{a['c']}", r"\n{a}", r"\\n{a}", "'''"]
    ends = ["", r"\"", r"\"\"\""]
    texts = {code_text(f'f"{start}{end}"'.encode()) for start in starts for end in ends}
    assert len(texts) == len(starts) * len(ends)
