name: Which optimiser fits my model?
output: results-own-function
seeds: 15
stop: {evaluations: 2000, error: 1e-8}
algorithms:
  DE: {type: de, population: 20}
  PSO: {type: pso, population: 20}
problems:
  plain: &fit {function: "oscillator.py:misfit", bounds: [[0, 5], [0, 2], [0, 10]], optimum: 0}
  vectorised: {<<: *fit, function: "oscillator.py:misfits", vectorized: true}
  compiled: {<<: *fit, function: "oscillator.py:compiled_misfit"}
comparison: {test: mann_whitney}
