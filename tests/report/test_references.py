import re
import subprocess

import pytest
from support.results import invented, program

from swarmstudy import algorithms, functions, rivals
from swarmstudy.report.references import METHODS, cited_references, load_bibliography

KEYWORDS = [
    keyword.split()
    for entry in load_bibliography().values()
    for keyword in entry.fields["keywords"].split(",")
]
SUBJECTS = {subject for subject, *_ in KEYWORDS}
SPHERE = {"function": "sphere", "dimensions": 2}


def cited(folder, **study):
    study = {"algorithms": {"A": {"type": "random_search"}}, "problems": {"p": SPHERE}} | study
    study = {"seeds": 1, "stop": {"evaluations": 1000}} | study
    made = invented(folder, lambda a, p, seed: len(a.label) + seed / 7, **study)
    return {reference.key: reference for reference in cited_references(*made)}


@pytest.mark.parametrize(
    ("entry", "keys"),
    [
        ({"type": "random_search"}, ""),
        ({"type": "de"}, "storn1997 pedersen2010"),
        ({"type": "de", "F": 0.5}, "storn1997"),
        ({"type": "ga"}, "baker1987"),
        ({"type": "ga", "preset": "standard"}, "baker1987 deb1995 deb1996"),
        ({"type": "pso"}, "kennedy1995 clerc2002"),
        ({"type": "pso", "inertia": 0.7}, "kennedy1995 shi1998"),
        ({"type": "pso", "topology": "von_neumann"}, "kennedy1995 clerc2002 kennedy2002"),
        ({"type": "cma_es"}, "hansen2016 jastrebski2006 krause2016"),
        ({"type": "cma_es", "restarts": 2}, "hansen2016 jastrebski2006 krause2016 auger2005"),
        ({"type": "scipy.powell"}, "virtanen2020"),
        ({"type": "pycma.ipop"}, "hansen2016 auger2005 hansen2019"),
    ],
)
def test_an_algorithm_brings_the_papers_of_its_settings(tmp_path, entry, keys):
    assert list(cited(tmp_path, algorithms={"A": entry})) == keys.split()


def test_problems_and_methods(tmp_path):
    found = cited(
        tmp_path,
        algorithms={"A": {"type": "jso"}, "BB": {"type": "jso"}, "CCC": {"type": "random_search"}},
        problems={
            "coil": {"function": "spring"},
            "p": {"function": "classic.f1", "dimensions": 2},
            "q": SPHERE,
        },
        seeds=3,
        audit=["centre_bias"],
        comparison={"test": "welch", "correction": "bonferroni"},
    )
    assert set(found) == {
        *("brest2017", "mirjalili2014", "yao1999", "belegundu1982", "arora1989", "deb2000"),
        *("kudela2022", "elteren1960", "welch1947", "dunn1961", "vargha2000", "efron1993"),
        *("friedman1937", "iman1980", "wilcoxon1945", "demsar2006", "holm1979"),
        *("agarwal2021", "delong1988", "wilson1927"),
    }
    assert found["brest2017"].cited_for == ("A", "BB")
    assert "J. Brest, M. S. Maučec, and B. Bošković" in found["brest2017"].text.replace("\xa0", " ")


def test_everything_built_in_has_a_paper():
    wanted = {f"algorithm:{name}" for name in algorithms.names()}
    wanted |= {f"suite:{name}" for name in functions.SUITES}
    wanted |= {f"function:{name}" for name in functions.SUITES["engineering"]}
    wanted |= {f"library:{name}" for name in rivals.libraries()}
    wanted |= {f"method:{name}" for name in METHODS}
    assert wanted - SUBJECTS == {
        "algorithm:random_search",
        "suite:design",
        "suite:engineering",
        "method:none",
    }


def test_conditions_name_real_parameters():
    for subject, *conditions in KEYWORDS:
        for condition in conditions:
            declared = algorithms.load(subject.removeprefix("algorithm:")).Parameters
            assert re.split("!?=", condition)[0] in declared.__annotations__


def test_every_entry_passes_bibtex_and_reads_as_plain_text(tmp_path, monkeypatch):
    monkeypatch.setattr("swarmstudy.report.references._UsedItem.matches", lambda *_: True)
    found = cited(tmp_path).values()
    assert [each.text for each in found if re.search(r"[\\{}~]|--", each.text)] == []
    # pybtex escapes an underscore, which breaks the link of a DOI.
    assert [each.key for each in found if "\\_" in each.bibtex] == []
    (tmp_path / "all.bib").write_text("\n".join(each.bibtex for each in found), "ascii")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\begin{document}\nocite{*}"
        r"\bibliographystyle{plain}\bibliography{all}\end{document}"
    )
    latex = [program("pdflatex"), "-halt-on-error", "paper"]
    for command in latex, [program("bibtex"), "paper"], latex:
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert "Warning" not in (tmp_path / "paper.blg").read_text()
    assert (tmp_path / "paper.bbl").read_text().count(r"\bibitem") == len(load_bibliography())
