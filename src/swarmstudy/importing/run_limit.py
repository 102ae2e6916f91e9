"""Tell that a text file has too many runs from its two ends, since reading it all takes long."""

from swarmstudy.importing import formats
from swarmstudy.importing.source import Source
from swarmstudy.tabular.text_file import cells_of
from swarmstudy.text import limits
from swarmstudy.text.faults import StudyError

_CHARACTERS_TO_READ = 100_000  # at either end
_FEWEST_CHARACTERS = 2  # of a run: a digit and a separator


def check_runs_in(lines: list[str], source: Source) -> None:
    size = sum(map(len, lines)) + len(lines)
    filled = (
        [line for line in lines if line.strip()]
        if size > _FEWEST_CHARACTERS * limits.TRIALS
        else []
    )
    at_each_end = len(filled) * _CHARACTERS_TO_READ // size
    if not 100 < at_each_end < len(filled) // 4:
        return  # the file is small, or its lines are too few to tell what they are

    def runs_in(some: list[str]) -> int:
        _, samples = formats.read(cells_of(source, some), source.with_own_remarks())
        return sum(sample.results.size for sample in samples)

    try:
        # Rows of progress may belong to the same runs at both ends, and then add none.
        first = runs_in(filled[:at_each_end])
        both = runs_in(filled[:at_each_end] + filled[-at_each_end:])
    except StudyError:
        return  # reading the whole file gives the message with the right line
    # A file whose lines each add whole runs is the only kind that two ends can speak for.
    in_a_line = (both - first) // at_each_end
    source.check_limit(first + in_a_line * (len(filled) - at_each_end))
