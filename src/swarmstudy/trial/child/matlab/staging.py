"""Lay out a copy of the user's code for the interpreter, in a temporary folder.

So it runs the very text that is in the trial's key, meets no other algorithm's helpers, and saves
no file over one of the user's. Lines keep their numbers.
"""

import shutil
from pathlib import Path

from swarmstudy.trial.child.matlab import own_seeding, source
from swarmstudy.trial.settings import MatlabFile

HERE = Path(__file__).parent
# The file goes by this name, since its own may have a hyphen, or hide one of the interpreter's.
ENTRY = "swarmstudy_entry.m"

_DRAWING = """
    addpoints animatedline annotation area axes axis bar bar3 barh box boxplot camlight caxis cla
    clabel clf clim close colorbar colormap contour contour3 contourf daspect drawnow errorbar
    exportgraphics ezplot figure fill fplot gca gcf get getframe grid histogram hold image imagesc
    imshow legend lighting line loglog mesh meshc movegui msgbox nexttile patch pbaspect pcolor plot
    plot3 polarplot print quiver rectangle refreshdata saveas savefig scatter scatter3 semilogx
    semilogy set sgtitle shading shg stairs stem subplot subtitle surf surfc text tiledlayout title
    view waitbar xlabel xlim xline xticklabels xticks ylabel ylim yline yticklabels yticks yyaxis
    zlabel zlim
"""
_WAITING = "beep clc keyboard pause sound uiwait waitforbuttonpress"
_EXPORTING = "writecell writematrix writetable xlswrite"
DOES_NOTHING = frozenset(f"{_DRAWING} {_WAITING} {_EXPORTING}".split())


def copy_of(path: str | Path, folder: Path) -> Path:
    """The whole path is kept, so that relative paths lead where they did."""
    return folder / "copy" / Path(path).relative_to("/")


def stage_bridge(folder: Path) -> dict[str, str]:
    """Returns the folders that the bridge puts on its path."""
    shutil.copytree(HERE / "bridge", folder / "bridge")
    (folder / "stand_ins").mkdir()
    return {"toolbox": str(HERE / "toolbox"), "stand_ins": str(folder / "stand_ins")}


def stage_code(file: MatlabFile, folder: Path, may_seed: bool) -> Path:
    """Returns the folder to work in."""
    work = copy_of(Path(file.path).parent, folder)
    entry, *helpers = file.sources
    called = {name for each in file.sources for name in source.called_names(each.text)}
    texts = {ENTRY: entry.text} | {each.name: each.text for each in helpers}
    if Path(entry.name).stem in called:
        texts[entry.name] = entry.text
    for name, text in texts.items():
        (work / name).parent.mkdir(parents=True, exist_ok=True)
        (work / name).write_text(text if may_seed else own_seeding.disarmed(text), encoding="utf-8")
    for data in file.data:
        link = copy_of(Path(data.path).absolute(), folder)
        link.parent.mkdir(parents=True, exist_ok=True)
        if not link.exists():
            link.symlink_to(data.path)

    stand_ins = dict.fromkeys(called & DOES_NOTHING, "swarmstudy_nothing")
    for name, ours in (stand_ins | {"fclose": "swarmstudy_fclose"}).items():
        (folder / "stand_ins" / f"{name}.m").write_text(
            f"function varargout = {name}(varargin)\n"
            f"[varargout{{1:nargout}}] = {ours}(varargin{{:}});\nend\n"
        )
    return work
