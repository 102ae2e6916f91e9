"""Lay out a copy of the user's code for the interpreter, in a temporary folder.

So it runs the text that is in the trial's key, meets no other algorithm's helpers, and saves
no file over one of the user's. Lines keep their numbers.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from swarmstudy.storage.files import relative_path
from swarmstudy.trial.by_name.definitions import Override
from swarmstudy.trial.child.matlab import names, source
from swarmstudy.trial.own.working_copy import (
    COPY,
    copy_data,
    copy_file,
    copy_folders,
    copy_of,
    new_copy,
)
from swarmstudy.trial.settings import MatlabFile

# The file goes by this name, since its own may have a hyphen, or hide one of the interpreter's.
ENTRY = "swarmstudy_entry.m"

_DRAWING = """
    addpoints animatedline annotation area axes bar bar3 barh box boxplot camlight cla clabel clf
    close colorbar colormap contour contour3 contourf daspect drawnow errorbar exportgraphics ezplot
    figure fill fplot gca gcf getframe grid histogram hold image imagesc imshow legend lighting line
    loglog mesh meshc movegui msgbox nexttile patch pbaspect pcolor plot plot3 polarplot print
    quiver rectangle refreshdata saveas savefig scatter scatter3 semilogx semilogy set sgtitle
    shading shg stairs stem subplot subtitle surf surfc text tiledlayout title view waitbar xlabel
    xline xticklabels xticks ylabel yline yticklabels yticks yyaxis zlabel
"""
_WAITING = "beep clc keyboard pause sound uiwait waitforbuttonpress"
_EXPORTING = "writecell writematrix writetable xlswrite"
_POOLS = "gcp matlabpool parpool"  # their workers could not reach us, and a job has one core
_MEASURING = "axis caxis clim get xlim ylim zlim"
# The bridge's function that takes the place of each.
_STAND_INS = {
    **dict.fromkeys(f"{_DRAWING} {_WAITING} {_EXPORTING} {_POOLS}".split(), "swarmstudy_nothing"),
    **dict.fromkeys(_MEASURING.split(), "swarmstudy_limits"),
    "delete": "swarmstudy_delete",
    "fclose": "swarmstudy_fclose",
}
# A script compiles the objective that the entry replaces.
_STAND_INS_IN_SCRIPTS = {"mex": "swarmstudy_nothing"}
_KIND = "(?i:seed|state|twister)"
_STATEMENT = r"(?:^|(?<=[;,]))[ \t]*"
# By the name that is called: how it seeds, and what takes the place of that.
_CALLS = [
    *(
        call
        for name in ("rand", "randn", "rande", "randg", "randp")
        for call in (
            (name, rf"\b{name} *\((?= *['\"]{_KIND}['\"] *,)", f"swarmstudy_seeding('{name}', "),
            (name, rf"{_STATEMENT}{name} +{_KIND} +\d+", ""),
        )
    ),
    ("rng", r"(?<![\w.])rng *\((?! *\)|[^;\n]*\) *=[^=])", "swarmstudy_seeding('rng', "),
    ("rng", rf"{_STATEMENT}rng( +['\w]+)+", ""),
    ("RandStream", r"\bRandStream\.set(Global|Default)Stream\b", "swarmstudy_nothing"),
]
_GLOBAL_STREAM = r"RandStream\.get(?:Global|Default)Stream(?:\(\))?"
# `parfor (k = 1:n, workers)`, up to its comma and from there on.
_PARFOR_WITH_WORKERS = re.compile(
    r"(?m)^([ \t]*parfor *\((?:[^(),[\n]|\([^()\n]*\)|\[[^]\n]*\])+),(?:[^()\n]|\([^()\n]*\))+\)"
)
# With these, code can leave something in the interpreter that the bridge does not reset.
_LASTING = """
    actxserver atexit autoload classdef dbstop diary digits dos fftw java javaaddpath javaMethod
    javaObject load_system loadlibrary max_recursion_depth max_stack_depth maxNumCompThreads mlock
    NET optimize_diagonal_matrix optimize_permutation_matrix optimize_range parfeval popen popen2
    putenv py save_default_options save_precision setappdata setenv sim sparse_auto_mutate spparms
    string_fill_char svd_driver system timer unix
"""


def stage(
    file: MatlabFile, folder: Path, overrides: Sequence[Override], may_seed: bool
) -> dict[str, Any]:
    """Fill a new folder, and return what the bridge must know about it."""
    home, entry, called = Path(file.path).parent, file.sources[0], _called_names(file)
    texts = dict(names.with_overrides(file, tuple(overrides)))
    texts[ENTRY] = texts[entry.name] if Path(entry.name).stem in called else texts.pop(entry.name)
    for name, text in texts.items():
        new_copy(home / name, folder).write_bytes(_as_it_runs(text, may_seed).encode())
    compiled = {data for data in file.data if re.search(r"\.(mex\w*|oct)$", data.path)}
    replaced = {d for d in compiled if Path(d.path).stem in names.replaced_functions(overrides)}
    copy_data([data for data in file.data if data not in replaced], folder)
    for data in file.data:  # outside Windows, `tables\a.txt` is the name of one file
        on_windows = relative_path(data.path, home).replace("/", "\\")
        if "\\" in on_windows and any(on_windows in text for text in texts.values()):
            copy_file(data.path, copy_of(home, folder) / on_windows)
    if is_script := source.is_script(file):
        copy_folders(home, folder)
    (folder / "stand_ins").mkdir()
    stand_ins = _STAND_INS | (_STAND_INS_IN_SCRIPTS if is_script else {})
    for name in (called | {"fclose"}) & stand_ins.keys():
        (folder / "stand_ins" / f"{name}.m").write_text(
            f"function varargout = {name}(varargin)\n"
            f"[varargout{{1:nargout}}] = {stand_ins[name]}(varargin{{:}});\nend\n"
        )
    return {
        "folder": str(copy_of(home, folder)),
        "stand_ins": str(folder / "stand_ins"),
        "copy": str(folder / COPY),
        "compiled": tuple(Path(data.path).stem for data in compiled - replaced),
    }


def _called_names(file: MatlabFile) -> set[str]:
    return {name for each in file.sources for name in source.called_names(each.text)}


@cache
def _as_it_runs(text: str, may_seed: bool) -> str:
    # No folder of the user's may get on the path, since its files would be in no key.
    text = source.replaced_in_code(r"(?<![\w.])addpath\b", "swarmstudy_addpath", text)
    text = _PARFOR_WITH_WORKERS.sub(r"\1)", text)
    text = source.replaced_in_code(r"(?<![\w.])endparfor\b", "end", text)
    text = source.replaced_in_code(r"(?<![\w.])parfor\b", "for", text)
    return text if may_seed else disarmed(text)


@cache
def may_leave_state(file: MatlabFile) -> bool:
    """Tell whether the code could change the interpreter in a way that outlasts a reset."""
    called = _called_names(file)
    if called & {"eval", "evalc", "evalin"}:  # any text may then be code
        code = "\n".join(source.code_text(each.text) for each in file.sources)
        called |= set(re.findall(source.NAME, code))
    return not called.isdisjoint(_LASTING.split())


def disarmed(text: str) -> str:
    """Replace the code's own seeding, which would make its runs all alike or unrepeatable.

    To hide `rand` itself would slow every draw.
    """
    return "\n".join(map(_disarmed_function, source.functions_in(text)))


def _disarmed_function(text: str) -> str:
    called = source.called_names(text)  # `rng` may also be a variable, such as a range
    for name, pattern, replacement in _CALLS:
        if name in called:
            text = source.replaced_in_code(pattern, replacement, text)
    if "RandStream" in called:
        variables = re.findall(rf"(\w+) *= *{_GLOBAL_STREAM} *(?:[;,]|$)", source.bare(text), re.M)
        stream = "|".join([_GLOBAL_STREAM, *variables])
        resets = rf"(?<![\w.])(?:reset *(?=\( *(?:{stream}) *[,)])|(?:{stream})\.reset\b)"
        text = source.replaced_in_code(resets, "swarmstudy_nothing", text)
    return text


def seeding_places(file: MatlabFile) -> Iterator[tuple[str, int]]:
    """Yield the file and line of each call with which the code seeds its generator."""
    for name, text in file.sources:
        before, after = (source.bare(each).split("\n") for each in (text, disarmed(text)))
        yield from ((name, n) for n, line in enumerate(before, 1) if line != after[n - 1])
