# results-faulty/ was made by release 0.1.0 too. It got all of these wrong but `sound`.
output: results-faulty
seeds: 2
stop: {evaluations: 300, error: 1e-8}
algorithms:
  CMA-ES: {type: cma_es}
problems:
  sound: {function: sphere, dimensions: 2}
  masked: {function: "faults.py:masked", dimensions: 2, bounds: [-5, 5]}
  wide: {function: "faults.py:wide", dimensions: 2, bounds: [-1e300, 1e300]}
  beaten: {function: raised_schwefel, dimensions: 2, offset: 200, optimum: 500}
