"""Write an edited copy of the user's MATLAB code to a temporary folder, where it is run.

Running a copy ensures that the code is exactly what was hashed for the trial, finds no other
algorithm's helpers, and overwrites none of the user's files. Edits disable parallel loops and
seeding, and preserve line numbers. Stubs disable functions such as `plot`, by hiding them on the
path. The `swarmstudy_...` functions that the edits and stubs call are .m files in bridge/.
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
    MIRROR_ROOT,
    copy_data,
    copy_file,
    copy_folders,
    mirrored_path,
    prepare_mirrored_path,
)
from swarmstudy.trial.settings import MatlabFile

# The main file is copied under this name, as its own name may have a hyphen or hide a built-in.
ENTRY = "swarmstudy_entry.m"

# MATLAB functions that a trial must not run, such as those that plot or wait for a keypress.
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
_PARALLEL_POOLS = "gcp matlabpool parpool"  # workers cannot reach Python; a trial has one core
_PLOT_QUERIES = "axis caxis clim get xlim ylim zlim"
# For each disabled MATLAB function, the function of ours that its stub calls.
_STUBS = {
    **dict.fromkeys(
        f"{_DRAWING} {_WAITING} {_EXPORTING} {_PARALLEL_POOLS}".split(), "swarmstudy_nothing"
    ),
    **dict.fromkeys(_PLOT_QUERIES.split(), "swarmstudy_limits"),
    "delete": "swarmstudy_delete",
    "fclose": "swarmstudy_fclose",
}
# A script may call `mex` to compile its own objective, but the study's objective is used instead.
_SCRIPT_STUBS = {"mex": "swarmstudy_nothing"}
_SEED_KEYWORD = "(?i:seed|state|twister)"  # as in rand('seed', 1)
_STATEMENT_START = r"(?:^|(?<=[;,]))[ \t]*"
# Each item is (function name, pattern of a call that seeds a generator, replacement). Calls such as
# `rng(1)` are redirected, and commands such as `rng default` are removed. `rng()` and assignments
# such as `rng(i) = x` are left alone.
_SEEDING_CALLS = [
    *(
        call
        for name in ("rand", "randn", "rande", "randg", "randp")
        for call in (
            (
                name,
                rf"\b{name} *\((?= *['\"]{_SEED_KEYWORD}['\"] *,)",
                f"swarmstudy_seeding('{name}', ",
            ),
            (name, rf"{_STATEMENT_START}{name} +{_SEED_KEYWORD} +\d+", ""),
        )
    ),
    ("rng", r"(?<![\w.])rng *\((?! *\)|[^;\n]*\) *=[^=])", "swarmstudy_seeding('rng', "),
    ("rng", rf"{_STATEMENT_START}rng( +['\w]+)+", ""),
    ("RandStream", r"\bRandStream\.set(Global|Default)Stream\b", "swarmstudy_nothing"),
]
_GLOBAL_STREAM = r"RandStream\.get(?:Global|Default)Stream(?:\(\))?"
# Matches `parfor (k = 1:n, workers)`. The group is the part before `, workers`.
_PARFOR_WITH_WORKERS = re.compile(
    r"(?m)^([ \t]*parfor *\((?:[^(),[\n]|\([^()\n]*\)|\[[^]\n]*\])+),(?:[^()\n]|\([^()\n]*\))+\)"
)
# Functions that can leave state in the interpreter which the reset between trials does not undo.
_STATEFUL_FUNCTIONS = """
    actxserver atexit autoload classdef dbstop diary digits dos fftw java javaaddpath javaMethod
    javaObject load_system loadlibrary max_recursion_depth max_stack_depth maxNumCompThreads mlock
    NET optimize_diagonal_matrix optimize_permutation_matrix optimize_range parfeval popen popen2
    putenv py save_default_options save_precision setappdata setenv sim sparse_auto_mutate spparms
    string_fill_char svd_driver system timer unix
"""


def stage(
    file: MatlabFile, folder: Path, overrides: Sequence[Override], may_seed: bool
) -> dict[str, Any]:
    """Copy the code and its data into the new `folder`, with stubs for the disabled functions.

    `overrides` are the variables and functions that the study replaces in the code. `may_seed`
    leaves the code's own seeding in place. Return a dictionary for the interpreter, with the
    working directory ("folder"), the folder of stubs ("stand_ins"), the root of the copied files
    ("copy"), and the names of the copied MEX or oct files ("compiled").
    """
    source_folder, main, called = Path(file.path).parent, file.sources[0], _called_names(file)
    texts = dict(names.with_overrides(file, tuple(overrides)))
    # Keep the main file under its own name too, if the code calls it by that name.
    texts[ENTRY] = texts[main.name] if Path(main.name).stem in called else texts.pop(main.name)
    for name, text in texts.items():
        prepare_mirrored_path(source_folder / name, folder).write_bytes(
            _edit_for_trial(text, may_seed).encode()
        )
    compiled = {data for data in file.data if re.search(r"\.(mex\w*|oct)$", data.path)}
    replaced_by_objective = {
        d for d in compiled if Path(d.path).stem in names.replaced_functions(overrides)
    }
    copy_data([data for data in file.data if data not in replaced_by_objective], folder)
    for data in file.data:  # code written on Windows may open `tables\a.txt`
        windows_path = relative_path(data.path, source_folder).replace("/", "\\")
        if "\\" in windows_path and any(windows_path in text for text in texts.values()):
            # Outside Windows, such a path is a single file name, so make a copy with that name.
            copy_file(data.path, mirrored_path(source_folder, folder) / windows_path)
    if is_script := source.is_script(file):
        copy_folders(source_folder, folder)  # creates the subfolders, without their files
    (folder / "stand_ins").mkdir()
    stubs = _STUBS | (_SCRIPT_STUBS if is_script else {})
    # `fclose` is always replaced, since `fclose all` would close the connection to Python.
    for name in (called | {"fclose"}) & stubs.keys():
        (folder / "stand_ins" / f"{name}.m").write_text(
            f"function varargout = {name}(varargin)\n"
            f"[varargout{{1:nargout}}] = {stubs[name]}(varargin{{:}});\nend\n"
        )
    return {
        "folder": str(mirrored_path(source_folder, folder)),
        "stand_ins": str(folder / "stand_ins"),
        "copy": str(folder / MIRROR_ROOT),
        "compiled": tuple(Path(data.path).stem for data in compiled - replaced_by_objective),
    }


def _called_names(file: MatlabFile) -> set[str]:
    """Return the names of the external functions that the file or its helpers may call."""
    return {name for _, text in file.sources for name in source.called_names(text)}


@cache
def _edit_for_trial(text: str, may_seed: bool) -> str:
    """Return the code with `addpath` pointing into the copy, and `parfor` made serial.

    Seeding is disabled too, unless `may_seed` is set.
    """
    # The user's real folders must stay off the path, since their files are not in the trial's hash.
    text = source.replace_in_code(r"(?<![\w.])addpath\b", "swarmstudy_addpath", text)
    text = _PARFOR_WITH_WORKERS.sub(r"\1)", text)
    text = source.replace_in_code(r"(?<![\w.])endparfor\b", "end", text)
    text = source.replace_in_code(r"(?<![\w.])parfor\b", "for", text)
    return text if may_seed else without_seeding(text)


@cache
def may_leave_state(file: MatlabFile) -> bool:
    """Return whether the code could leave state that survives the reset between trials."""
    called = _called_names(file)
    if called & {"eval", "evalc", "evalin"}:  # any string may then be code
        code = "\n".join(source.code_text(text) for _, text in file.sources)
        called |= set(re.findall(source.NAME, code))
    return not called.isdisjoint(_STATEFUL_FUNCTIONS.split())


def without_seeding(text: str) -> str:
    """Return the code with the calls that seed a random generator replaced or removed.

    Such calls would make the code's runs all alike or unrepeatable. Replacing `rand` with a stub
    that ignores seeds would work too, but would slow down every draw.
    """
    return "\n".join(map(_function_without_seeding, source.split_functions(text)))


def _function_without_seeding(text: str) -> str:
    """Return the text of one MATLAB function with its seeding disabled."""
    called = source.called_names(text)  # `rng` may also be a variable, such as a range
    for name, pattern, replacement in _SEEDING_CALLS:
        if name in called:
            text = source.replace_in_code(pattern, replacement, text)
    if "RandStream" in called:
        stream_variables = re.findall(
            rf"(\w+) *= *{_GLOBAL_STREAM} *(?:[;,]|$)", source.stripped_code(text), re.M
        )
        stream = "|".join([_GLOBAL_STREAM, *stream_variables])
        # Matches `reset(stream)` and `stream.reset` for the global stream.
        resets = rf"(?<![\w.])(?:reset *(?=\( *(?:{stream}) *[,)])|(?:{stream})\.reset\b)"
        text = source.replace_in_code(resets, "swarmstudy_nothing", text)
    return text


def seeding_places(file: MatlabFile) -> Iterator[tuple[str, int]]:
    """Yield the file name and line number of each line on which the code seeds a generator."""
    for name, text in file.sources:
        before, after = (
            source.stripped_code(code).split("\n") for code in (text, without_seeding(text))
        )
        yield from ((name, n) for n, line in enumerate(before, 1) if line != after[n - 1])
