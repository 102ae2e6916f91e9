"""The official shifts, rotations and shuffles, from minionpy's text files or the user's."""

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

VARIABLE = "SWARMSTUDY_CEC_DATA"
OTHER_WAY = f"Or set {VARIABLE} to a folder with the competition's own data files"
FILE_NUMBERS_OF_2020 = (1, 2, 3, 7, 4, 16, 6, 22, 24, 25)  # of F1 to F10
SHIFT_LENGTH = 100  # a smaller size takes the start of each vector
WORTH_CACHING = 50_000  # bytes of text, which take about a millisecond to parse


class Data(NamedTuple):
    """Each has an entry for each component, and often more than the function uses."""

    shifts: Matrix
    rotations: Matrix
    shuffles: Integers  # counted from 0; empty unless the function has a hybrid in it


def own_folder() -> Path | None:
    return Path(named).expanduser() if (named := os.environ.get(VARIABLE)) else None


def folder() -> Path:
    """Found without importing minionpy, which would slow every job."""
    if own := own_folder():
        return own
    spec = find_spec("minionpy")
    if spec is None or not spec.submodule_search_locations:
        raise DataError("the CEC data files are missing; install them with: pip install minionpy")
    return Path(spec.submodule_search_locations[0]) / "cec_input_data"


def has_files(year: int, number: int) -> bool:
    return number in ROTATIONS[year]


def sizes(year: int, number: int) -> tuple[int, ...]:
    """Those in which a function that has files is defined."""
    checksums = zip(SIZES[year], ROTATIONS[year][number].split(), strict=True)
    return tuple(size for size, checksum in checksums if checksum.isalnum())


def read(year: int, number: int, d: int) -> Data:
    """Raises DataError unless each file holds exactly the official numbers."""
    if not has_files(year, number):
        return Data(np.zeros((1, d)), np.eye(d)[None], np.empty((0, d), np.int64))
    suite, size = folder() / f"input_data_{year}", SIZES[year].index(d)
    if not suite.is_dir() and (folder() / "shift_data_1.txt").is_file():
        suite = folder()  # one competition's own folder. The checksums tell if it is this one's.
    file = FILE_NUMBERS_OF_2020[number - 1] if year == 2020 else number
    shifts = _numbers(suite / f"shift_data_{file}.txt", SHIFTS[year].split()[number - 1])
    rotations = _numbers(suite / f"M_{file}_D{d}.txt", ROTATIONS[year][number].split()[size])
    shuffles = np.empty(0)
    if checksums := SHUFFLES.get(year, {}).get(number):
        shuffles = _numbers(suite / f"shuffle_data_{file}_D{d}.txt", checksums.split()[size])
    return Data(
        shifts.reshape(-1, SHIFT_LENGTH)[:, :d],
        rotations.reshape(-1, d, d),
        shuffles.reshape(-1, d).astype(np.int64) - 1,
    )


def _advice() -> str:
    if own_folder():
        return (
            f"{VARIABLE} must name the folder `input_data` of this competition's official C code "
            "(for CEC 2020, its MATLAB code), or one that has it as input_data_YEAR"
        )
    return "restore it with: pip install --force-reinstall --no-deps minionpy"


def checksum(numbers: bytes) -> str:
    return f"{zlib.crc32(numbers):08x}"


def parse(text: bytes) -> bytes:
    """The numbers as little-endian floats, whatever the spacing and the line ends."""
    return np.array(list(map(float, text.split())), "<f8").tobytes()


def _numbers(path: Path, expected: str) -> Vector:
    try:
        numbers = _parse_or_recall(path.read_bytes())
    except FileNotFoundError:
        raise DataError(f"the CEC data file {path} is missing; {_advice()}") from None
    except OSError as error:
        raise DataError(f"cannot read the CEC data file {path}: {error.strerror}") from None
    except ValueError:
        fault = "it holds something that is not a number"
    else:
        if checksum(numbers) == expected:
            return np.frombuffer(numbers, "<f8")
        fault = "its numbers are not the official ones"
    raise DataError(f"the CEC data file {path} is damaged: {fault}; {_advice()}")


def _parse_or_recall(text: bytes) -> bytes:
    if len(text) < WORTH_CACHING:
        return parse(text)
    return cached(cache_path(f"cec/{len(text)}-{checksum(text)}"), lambda: parse(text))
