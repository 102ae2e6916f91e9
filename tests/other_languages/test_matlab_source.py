"""What is known of `.m` files without an interpreter."""

import pytest
from support.other_kinds import written

from swarmstudy import StudyError
from swarmstudy.trial.child.matlab import files, source, staging
from swarmstudy.trial.errors import ChildError


@pytest.mark.parametrize(
    ("text", "inputs", "outputs"),
    [
        ("function[a,b]=f(N,T)", "N T", "a b"),
        (
            "% function g(x)\n%{\nx = 1\n%}\n function [a b] = f (N, ... c,\n ~ ) % (d)",
            "N ~",
            "a b",
        ),
        ("function f\n(1)", "", ""),
        ("function a = f(x), a = 1; end", "x", "a"),
    ],
)
def test_headers(text, inputs, outputs):
    header = source.header(text)
    assert (header.inputs, header.outputs) == (tuple(inputs.split()), tuple(outputs.split()))


@pytest.mark.parametrize(
    ("before", "after", "counts"),
    [
        ("x = 1;", "  x = 1; % one\n\n% more", False),
        ("x = [1 ...\n2];", "x = [1 ... and\n2];", False),
        ("x = 1;", "%{\n%{\n%}\ny = 2;\n%}\nx = 1;", False),
        ("x = a'; y = 1;", "x = a'; y = 1; % transposed", False),
        ("disp('done')", "disp('done') % it's over", False),
        ("x = 1;", "%{\nx = 1;\n%}", True),
        ("disp('5%'); x = 1;", "disp('5%'); x = 2;", True),
        ("y = a '; disp('5%'); x = 1;", "y = a '; disp('5%'); x = 2;", True),
        ('disp("\\" %"); x = 1;', 'disp("\\" %"); x = 2;', True),
        ("x = [1 -2];", "x = [1 - 2];", True),
    ],
)
def test_which_edits_count(before, after, counts):
    assert (source.code_text(before) != source.code_text(after)) == counts


def test_helpers_are_the_files_that_it_calls(tmp_path):
    text = """function out = A(fobj, N)
% other(1)
cost = fobj(initialization(N)); [best, place] = min(cost); s.field = 1;
levy = levy(cost');
legend('other'); feval('by_text'); tools.twist(local());
for member = 1:3; end
if max(1, hidden(member)), out = 1; end
function y = local()
y = 1;
"""
    called = ["+tools/twist", "by_text", "deeper", "initialization", "levy", "private/hidden"]
    others = ["other", "cost", "best", "field", "fobj", "local", "member", "out", "sub/levy"]
    written(tmp_path, {f"{name}.m": "" for name in called + others})
    written(tmp_path, {"A.m": text, "initialization.m": "deeper(1)"})
    assert [each.name[:-2] for each in files.read_sources(tmp_path / "A.m")] == ["A", *called]
    written(tmp_path, {"deeper.m": "addpath('sub')"})
    assert "sub/levy.m" in [each.name for each in files.read_sources(tmp_path / "A.m")]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk", "cp1252", "shift_jis"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_files_as_people_save_them(tmp_path, encoding, line_end):
    comment = "café" if encoding == "cp1252" else "初期化表能力"
    text = f"function A(fobj) % {comment}\nfobj(1);\n".replace("\n", line_end)
    (tmp_path / "A.m").write_bytes(text.encode(encoding))
    (read,) = files.read_sources(tmp_path / "A.m")
    assert source.code_text(read.text) == "function A(fobj)\nfobj(1);"


@pytest.mark.parametrize(
    "text",
    [
        "rng = ub - lb; x = rng(1);",
        "x = rand(3, 'single'); s = rand('state'); s = rng;",
        "disp('rng(1)') % rng(2)",
        "s.rng(1); rng",
        "s = RandStream.getGlobalStream; reset = [0 0]; reset(2) = 5; if(o.reset > 1), end",
    ],
)
def test_what_does_not_seed_is_left_alone(text):
    assert staging.without_seeding(text) == text


@pytest.mark.parametrize(
    ("algorithm", "settings", "message"),
    [
        ("AA.m", {}, "there is no file .*AA.m. Did you mean 'A.m'"),
        ("A.m:A", {}, "name a .m file alone, as 'A.m'"),
        ("de", {"function": "script.m"}, "must begin with a function of a point"),
        ("de", {"function": "A.m", "constraints": "A.m"}, "has 1 output, and needs one for each"),
    ],
)
def test_refusals(run, algorithm, settings, message):
    with pytest.raises(StudyError, match=message):
        run(algorithm, files={"A.m": "function f = A(fobj)", "script.m": "x = 1;"}, **settings)


def test_without_octave_it_says_how_to_get_it(run, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(ChildError, match="apt install octave octave-statistics"):
        run("A.m", files={"A.m": "function A(fobj)"})
