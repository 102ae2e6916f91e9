seeds: 1
stop: {evaluations: 200}
algorithms:
  globals: {type: "hive.py:search", cost: problem, LOW: problem.lower, HIGH: problem.upper, SIZE: problem.dimensions, OPTIONS: {rounds: fit_budget}}
  class: {type: "hive.py:Hive", step: 0.25}
problems:
  sphere: {function: sphere, dimensions: 4}
  uneven: {function: sphere, bounds: [[-1, 2], [0, 3]]}
