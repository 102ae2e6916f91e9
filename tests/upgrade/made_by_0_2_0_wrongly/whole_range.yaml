output: results-whole_range
seeds: 1
stop: {evaluations: 60}
algorithms:
  CMA: {type: pycma.cma}
problems:
  sphere: {function: sphere, dimensions: 2}
tuning:
  runs: 4
  ranges:
    CMA: {CSA_dampfac: [1.0, 3.0]}
