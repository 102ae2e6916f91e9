name: My (1+1)-ES against the baselines
output: results-own-algorithm
seeds: 15
stop: {evaluations_per_dimension: 500, error: 1e-8}
algorithms:
  (1+1)-ES: {type: "one_plus_one.py:optimize", grid: {growth: [1.2, 2.0]}}
  CMA-ES: {type: cma_es}
  Random: {type: random_search}
problems:
  sphere: {function: sphere, dimensions: 5}
  ackley: {function: ackley, dimensions: 5}
comparison: {test: mann_whitney}
audit: [centre_bias]
