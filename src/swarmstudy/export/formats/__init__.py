"""The export formats: each module here defines one as `FORMAT`, and is found automatically.

The module's name is what a study file lists under `export`. All of them are imported whenever a
study file is read, so none may import a slow library at module level.
"""

from swarmstudy.export.format import ExportFormat
from swarmstudy.storage.modules import import_modules

FORMATS: dict[str, ExportFormat] = {
    name: module.FORMAT for name, module in import_modules(__name__, first=("coco", "ioh")).items()
}
# A study file may also list these Word and Excel formats under `export`. They hold the report's
# tables rather than runs, and `report/office/` makes them.
DOCUMENTS = ("docx", "xlsx")
