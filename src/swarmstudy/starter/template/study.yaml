# Run with `swarmstudy run study.yaml`, then open results/report.html.
# After an edit here or to your code, the same command runs only the trials that changed.
name: My optimiser against two baselines
output: results

seeds: 15 # runs of each algorithm on each problem; a paper usually wants 30 or more
stop: {evaluations: 5000, error: 1e-8} # the first rule met ends a run

# Label: settings. `swarmstudy list` shows the built-in algorithms and functions.
algorithms:
  Mine: {type: "my_optimizer.py:optimize", step: 0.2, max_iter: fit_budget} # passed to your function
  DE: {type: de, preset: standard} # the field's usual settings; any parameter overrides them
  Random search: {type: random_search}
  # Variants: {type: de, preset: standard, grid: {CR: [0.1, 0.9]}} # one contestant for each value

problems:
  Decay fit: {function: "my_model.py:cost", bounds: [[0, 10], [0, 5], [0, 10]], optimum: 0}
  sphere: {function: sphere, dimensions: 10}
  rastrigin: {function: rastrigin, dimensions: 5, shift: scattered} # its optimum moved off centre

comparison: {reference: Mine, test: mann_whitney, differences: chance}
