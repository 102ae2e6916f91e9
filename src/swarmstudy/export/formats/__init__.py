"""Each file here is a format, whose name is the one that `export` takes. It has a `FORMAT`.

All are imported whenever a study file is read, so none may import a slow library at its top.
"""

from swarmstudy.export.format import Format
from swarmstudy.storage.modules import modules_of

FORMATS: dict[str, Format] = {
    name: module.FORMAT for name, module in modules_of(__name__, first=("coco", "ioh")).items()
}
# `export` also takes these, which hold the paper's tables and no runs. `report/office/` makes them.
DOCUMENTS = ("docx", "xlsx")
