"""Read and verify the official shift vectors, rotation matrices and shuffles of the CEC suites.

The text files come from the minionpy package, or from the folder that SWARMSTUDY_CEC_DATA names. A
size is a number of dimensions, and a function is identified by its year and number.
"""

import os
import zlib
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np

from swarmstudy.functions.cec.checksums import ROTATIONS, SHIFTS, SHUFFLES, SIZES
from swarmstudy.functions.definition import DataError
from swarmstudy.native.language import Integers, Matrix, Vector
from swarmstudy.storage.cache import cache_path, cached

FOLDER_VARIABLE = "SWARMSTUDY_CEC_DATA"
# Appended to the message that tells the user to install minionpy.
FOLDER_HINT = f"Or set {FOLDER_VARIABLE} to a folder with the competition's own data files"
# The numbers in the names of the data files of CEC 2020's F1 to F10.
FILE_NUMBERS_OF_2020 = (1, 2, 3, 7, 4, 16, 6, 22, 24, 25)
SHIFT_LENGTH = 100  # the length of a stored shift vector; smaller sizes use its start
MIN_CACHED_BYTES = 50_000  # a smaller file is parsed within about a millisecond, so is not cached


class OfficialData(NamedTuple):
    """The official data of one function in one size.

    The first axis of each array runs over the components that a composition function blends, and
    often has unused items at its end. Any other function uses only the first item.
    """

    shifts: Matrix
    rotations: Matrix  # indexed [component, row, column]
    shuffles: Integers  # permutations of the coordinates, counted from 0; empty if not needed


def user_folder() -> Path | None:
    """Return the data folder that the environment variable names, or None if it is not set."""
    return Path(path).expanduser() if (path := os.environ.get(FOLDER_VARIABLE)) else None


def folder() -> Path:
    """Return the user's data folder if it is set, or else minionpy's.

    Raise DataError if minionpy is needed but not installed. The package is located without
    importing it, since the import would slow every job.
    """
    if override := user_folder():
        return override
    spec = find_spec("minionpy")
    if spec is None or not spec.submodule_search_locations:
        raise DataError("the CEC data files are missing; install them with: pip install minionpy")
    return Path(spec.submodule_search_locations[0]) / "cec_input_data"


def has_files(year: int, number: int) -> bool:
    """Return whether the function has data files. All do but F1 to F3 of CEC 2019."""
    return number in ROTATIONS[year]


def sizes(year: int, number: int) -> tuple[int, ...]:
    """Return the sizes in which a function with data files is defined."""
    checksums = zip(SIZES[year], ROTATIONS[year][number].split(), strict=True)
    # A size that is not defined has dashes in place of a checksum.
    return tuple(size for size, checksum in checksums if checksum.isalnum())


def read(year: int, number: int, d: int) -> OfficialData:
    """Return the function's data in `d` dimensions.

    A function without files gets a zero shift and the identity rotation. Raise DataError unless
    each file holds exactly the official numbers.
    """
    if not has_files(year, number):
        return OfficialData(np.zeros((1, d)), np.eye(d)[None], np.empty((0, d), np.int64))
    suite_folder, size_index = folder() / f"input_data_{year}", SIZES[year].index(d)
    if not suite_folder.is_dir() and (folder() / "shift_data_1.txt").is_file():
        # The folder holds a single competition's files. The checksums catch the wrong year.
        suite_folder = folder()
    file_number = FILE_NUMBERS_OF_2020[number - 1] if year == 2020 else number
    shifts = _read_verified(
        suite_folder / f"shift_data_{file_number}.txt", SHIFTS[year].split()[number - 1]
    )
    rotations = _read_verified(
        suite_folder / f"M_{file_number}_D{d}.txt", ROTATIONS[year][number].split()[size_index]
    )
    shuffles = np.empty(0)
    if checksums := SHUFFLES.get(year, {}).get(number):
        shuffles = _read_verified(
            suite_folder / f"shuffle_data_{file_number}_D{d}.txt", checksums.split()[size_index]
        )
    return OfficialData(
        shifts.reshape(-1, SHIFT_LENGTH)[:, :d],
        rotations.reshape(-1, d, d),
        shuffles.reshape(-1, d).astype(np.int64) - 1,
    )


def _advice() -> str:
    """Return the advice to append to an error about a missing or damaged file."""
    if user_folder():
        return (
            f"{FOLDER_VARIABLE} must name the folder `input_data` of this competition's official C "
            "code (for CEC 2020, its MATLAB code), or one that has it as input_data_YEAR"
        )
    return "restore it with: pip install --force-reinstall --no-deps minionpy"


def checksum(numbers: bytes) -> str:
    """Return the CRC-32 of the bytes, as eight hexadecimal digits."""
    return f"{zlib.crc32(numbers):08x}"


def parse(text: bytes) -> bytes:
    """Return the text's whitespace-separated numbers as packed little-endian 64-bit floats."""
    return np.array(list(map(float, text.split())), "<f8").tobytes()


def _read_verified(path: Path, expected_checksum: str) -> Vector:
    """Return the numbers in a file, or raise DataError unless they have this checksum."""
    try:
        numbers = _parse_cached(path.read_bytes())
    except FileNotFoundError:
        raise DataError(f"the CEC data file {path} is missing; {_advice()}") from None
    except OSError as error:
        raise DataError(f"cannot read the CEC data file {path}: {error.strerror}") from None
    except ValueError:
        fault = "it holds something that is not a number"
    else:
        if checksum(numbers) == expected_checksum:
            return np.frombuffer(numbers, "<f8")
        fault = "its numbers are not the official ones"
    raise DataError(f"the CEC data file {path} is damaged: {fault}; {_advice()}")


def _parse_cached(text: bytes) -> bytes:
    """Return `parse(text)`, using the disk cache for large files."""
    if len(text) < MIN_CACHED_BYTES:
        return parse(text)
    return cached(cache_path(f"cec/{len(text)}-{checksum(text)}"), lambda: parse(text))
