"""Upper limits on the size of a study and of its input files.

Each limit is far above real use, and is there to catch typing mistakes.
"""

FILE_BYTES = 1_000_000  # of a study file, or of a CSV file of published results
VALUES = 100_000  # in a study file, with its YAML aliases expanded
NESTING = 30  # levels of lists and mappings in a study file
LABEL_LENGTH = 200  # characters in the name of an algorithm or a problem
VARIANTS = 10_000  # algorithms, counting each combination in a parameter grid
TRIALS = 1_000_000  # in a study; a trial is one run of an algorithm on a problem with one seed
PAIRS = 100_000  # algorithms × problems
DIMENSIONS = 100_000  # of one problem
COORDINATES = 2_000_000  # the sum of the dimensions of all problems
SEED = 2**32 - 1
BUDGET = 10**15  # evaluations or iterations
BUDGETS = 50  # different budgets in one study
TIMEOUT = 10**8  # seconds
MAGNITUDE = 1e300  # of a variable's finite bound, so that upper - lower is finite too
MEMORY_MB = 8000  # of one trial, unless the study sets a higher `resources.memory_mb`

# Limits on results that are imported from files. One imported algorithm may have up to TRIALS runs.
RESULTS_BYTES = 50_000_000  # of one file
UNPACKED_BYTES = 200_000_000  # of one workbook or archive
CELLS = 5_000_000  # of one file
RESULTS_FILES = 20_000  # matched by one glob pattern, or in one folder

# Limits on a bundle (the archive of a study that `swarmstudy bundle` makes), once it is unpacked.
BUNDLE_BYTES = 4_000_000_000
BUNDLE_FILES = 1_100_000
