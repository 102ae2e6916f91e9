from enum import IntEnum


class Metal(IntEnum):
    STEEL = 100


class Timber(IntEnum):
    WOOD = 2
