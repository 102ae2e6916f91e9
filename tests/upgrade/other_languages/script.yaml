seeds: 1
stop: {evaluations: 200}
algorithms:
  script: {type: script.m, cost: problem, low: problem.lower, high: problem.upper, n: problem.dimensions, rounds: fit_budget}
problems:
  sphere: {function: sphere, dimensions: 4}
  uneven: {function: sphere, bounds: [[-1, 2], [0, 3]]}
