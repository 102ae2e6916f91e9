"""Lay out a copy of the user's code for the interpreter, in a temporary folder.

So it runs the very text that is in the trial's key, meets no other algorithm's helpers, and saves
no file over one of the user's. Lines keep their numbers.
"""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from swarmstudy.trial.child.matlab import source
from swarmstudy.trial.settings import MatlabFile

HERE = Path(__file__).parent
# The file goes by this name, since its own may have a hyphen, or hide one of the interpreter's.
ENTRY = "swarmstudy_entry.m"
LARGEST_COPY = 10**7  # in bytes. A larger file of data is linked.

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
_MEASURING = "axis caxis clim get xlim ylim zlim"
# The bridge's function that takes the place of each.
_STAND_INS = {
    **dict.fromkeys(f"{_DRAWING} {_WAITING} {_EXPORTING}".split(), "swarmstudy_nothing"),
    **dict.fromkeys(_MEASURING.split(), "swarmstudy_limits"),
    "delete": "swarmstudy_delete",
    "fclose": "swarmstudy_fclose",
}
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


def copy_of(path: str | Path, folder: Path) -> Path:
    """The whole path is kept, so that relative paths lead where they did."""
    return folder / "copy" / os.path.normpath(path).lstrip("/")


def stage_bridge(folder: Path) -> dict[str, str]:
    """Returns the folders that the bridge puts on its path."""
    shutil.copytree(HERE / "bridge", folder / "bridge")
    (folder / "stand_ins").mkdir()
    return {
        "toolbox": str(HERE / "toolbox"),
        "stand_ins": str(folder / "stand_ins"),
        "copy": str(copy_of("/", folder)),
    }


def stage_code(file: MatlabFile, folder: Path, may_seed: bool) -> Path:
    """Returns the folder to work in."""
    home, (entry, *helpers) = Path(file.path).parent, file.sources
    called = {name for each in file.sources for name in source.called_names(each.text)}
    texts = {ENTRY: entry.text} | dict(helpers)
    if Path(entry.name).stem in called:
        texts[entry.name] = entry.text
    for name, text in texts.items():
        # No folder of the user's may get on the path, since its files would be in no key.
        text = source.replaced_in_code(r"(?<![\w.])addpath\b", "swarmstudy_addpath", text)
        text = text if may_seed else disarmed(text)
        _new_copy(home / name, folder).write_text(text, encoding="utf-8")
    for data in file.data:
        if not (copy := _new_copy(data.path, folder)).exists():
            is_large = Path(data.path).stat().st_size > LARGEST_COPY
            (os.symlink if is_large else shutil.copy)(data.path, copy)
    for name in (called | {"fclose"}) & _STAND_INS.keys():
        (folder / "stand_ins" / f"{name}.m").write_text(
            f"function varargout = {name}(varargin)\n"
            f"[varargout{{1:nargout}}] = {_STAND_INS[name]}(varargin{{:}});\nend\n"
        )
    return copy_of(home, folder)


def _new_copy(path: str | Path, folder: Path) -> Path:
    copy = copy_of(path, folder)
    copy.parent.mkdir(parents=True, exist_ok=True)
    return copy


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
    return text


def seeding_places(file: MatlabFile) -> Iterator[tuple[str, int]]:
    """Yield the file and line of each call with which the code seeds its generator."""
    for name, text in file.sources:
        before, after = (source.bare(each).split("\n") for each in (text, disarmed(text)))
        yield from ((name, n) for n, line in enumerate(before, 1) if line != after[n - 1])
