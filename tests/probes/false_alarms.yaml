# The sound algorithm with 50 other streams of random numbers. Any finding is a false alarm.
# Run `swarmstudy check tests/probes/false_alarms.yaml`; docs/check.md has the count.
output: results/false_alarms
seeds: 1
stop: {evaluations: 100}
problems:
  sphere: {function: sphere, dimensions: 10}
algorithms:
  Sound:
    type: "planted.py:search"
    grid:
      stream: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
        11, 12, 13, 14, 15, 16, 17, 18, 19, 20,
        21, 22, 23, 24, 25, 26, 27, 28, 29, 30,
        31, 32, 33, 34, 35, 36, 37, 38, 39, 40,
        41, 42, 43, 44, 45, 46, 47, 48, 49, 50]
