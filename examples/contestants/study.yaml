name: pycma and SciPy against the built-in CMA-ES
output: results-contestants
seeds: 10
stop: {evaluations: 3000, error: 1e-8}
algorithms:
  pycma: {type: "with_pycma.py:optimize"}
  SciPy DE: {type: "with_scipy.py:optimize"}
  CMA-ES: {type: cma_es}
problems:
  rosenbrock: {function: rosenbrock, dimensions: 4, bounds: [-5, 5]}
  rastrigin: {function: rastrigin, dimensions: 4, shift: 0.1}
comparison: {reference: CMA-ES, test: mann_whitney}
