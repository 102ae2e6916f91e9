"""What the reviews of all releases share: their file, and what they say if a check fails."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from swarmstudy.storage.files import write_atomically
from swarmstudy.system.processes import CallError
from swarmstudy.trial.settings import Code


@dataclass(frozen=True)
class SavedReview:
    """Its fields are kept as JSON. A file that is missing or damaged gives an empty review."""

    @classmethod
    def read(cls, file: Path) -> Self:
        with suppress(OSError, ValueError, TypeError):
            return cls(**json.loads(file.read_bytes()))
        return cls()

    def write(self, file: Path) -> None:
        write_atomically(file, json.dumps(asdict(self)).encode())


@contextmanager
def kept_if_no_answer(code: Code, say: Callable[[str], None]) -> Iterator[None]:
    try:
        yield
    except CallError as error:
        say(f"The trials of {code} are kept, but could not be checked: {error}")
