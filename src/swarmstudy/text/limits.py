"""What a study may ask for. Each limit is far above real use, and catches a slip of the hand."""

FILE_BYTES = 1_000_000  # of a study file, or one of published figures
VALUES = 100_000  # in a study file, with its aliases expanded
NESTING = 30
LABEL_LENGTH = 200
VARIANTS = 10_000  # algorithms, with their grids expanded
TRIALS = 1_000_000
PAIRS = 100_000  # algorithms × problems
DIMENSIONS = 100_000
COORDINATES = 2_000_000  # the dimensions of all problems together
SEED = 2**32 - 1
BUDGET = 10**15  # evaluations or iterations
BUDGETS = 50  # in a list of them
TIMEOUT = 10**8  # seconds
MAGNITUDE = 1e300  # of a finite bound, so that a box's width is finite too
MEMORY_MB = 8000  # of one trial, unless `resources.memory_mb` is more

# Of imported results. One entry may have as many runs as a study may have TRIALS.
RESULTS_BYTES = 50_000_000  # of one file
UNPACKED_BYTES = 200_000_000  # of one workbook or archive
CELLS = 5_000_000  # of one file
RESULTS_FILES = 20_000  # that one pattern finds, or that one folder has

# Of a bundle, once it is unpacked.
BUNDLE_BYTES = 4_000_000_000
BUNDLE_FILES = 1_100_000
