"""Check one block of keys against its schema, and keep what is sound for the later checks."""

import re
from collections.abc import Iterable
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from swarmstudy.study_file.field_types import Refusal
from swarmstudy.study_file.schema import Section
from swarmstudy.text.faults import Faults, Where, closest
from swarmstudy.text.wording import shown

S = TypeVar("S", bound=Section)


def parse(schema: type[S], data: Any, where: Where, faults: Faults) -> S:
    """The section with its faulty keys reported and left at their defaults."""
    fields = schema.model_fields
    if not isinstance(data, dict):
        if data is not None:
            faults.refuse(where, data, f"'key: value' pairs with the keys {', '.join(fields)}")
            for name in fields:
                faults.excuse((*where, name))
        data = {}
    for key in [key for key in data if key not in fields]:
        unknown_key("key", str(key), fields, where, faults)
    given = {key: value for key, value in data.items() if key in fields}
    for name, field in fields.items():
        if field.json_schema_extra and given.get(name) is None:
            faults.add((*where, name), f"missing; required: {field.description}")
    try:
        return schema.model_validate(given)
    except ValidationError as invalid:
        for error in invalid.errors():
            name = str(error["loc"][0])
            if name in given:
                place, found = _innermost(given.pop(name), (*where, name), error)
                cause = error.get("ctx", {}).get("error")
                if isinstance(cause, Refusal):
                    faults.add(place, str(cause))
                elif error["type"] == "literal_error" and isinstance(found, str):
                    choices = re.findall(r"\w+", str(fields[name].description))
                    faults.unknown(place, name, found, choices)
                else:
                    faults.refuse(place, found, str(fields[name].description))
                faults.excuse((*where, name))
    return schema.model_validate(given)


def unknown_key(kind: str, key: str, names: Iterable[str], where: Where, faults: Faults) -> None:
    """Report an unknown key. If it is a misspelling, the right key is not reported missing too."""
    names = list(names)
    if re.match(r"[0-9]", key):
        hint = "a comma ends a value, so write numbers as 0.5 and 50000"
        faults.add((*where, key), f"found {shown(key)} as a {kind}; {hint}")
    elif re.fullmatch(r"\w+ *[:=].+", key):
        faults.add((*where, key), f"found {shown(key)}; allowed: 'key: value', with the space")
    else:
        faults.unknown((*where, key), kind, key, names)
    meant = closest(re.split("[:=]", key)[0], names)
    if meant and faults.line((*where, meant)) == faults.line(where):
        faults.excuse((*where, meant))


def _innermost(value: Any, where: Where, error: ErrorDetails) -> tuple[Where, Any]:
    """The place and the value that pydantic's error is about, in the data as it was typed."""
    steps = error["loc"][1:]
    is_flat = isinstance(value, list) and not any(isinstance(item, list) for item in value)
    if is_flat and (len(steps) == 2 or isinstance(error["input"], list)):
        steps = steps[1:]  # the schema put it in a list of lists
    for step in steps:
        in_list = isinstance(value, list) and isinstance(step, int) and step < len(value)
        if not (in_list or (isinstance(value, dict) and step in value)):
            break
        where, value = (*where, step), value[step]
    return where, value
