# results-recorded/ was made by release 0.2.0 (commit 505305d) on Python 3.11. Never make it again.
name: Records more, by 0.2.0
output: results-recorded
seeds: 1
stop: {iterations: 5}
algorithms:
  PSO: {type: pso, population: 6}
  Own: {type: "own.py:optimize", iterations: 9}
  Judge: {type: "own.py:by_constraints"}
  Compiled: {type: "compiled.py:by_constraints"}
problems:
  rows:
    function: "model.py:rows"
    constraints: "model.py:row_limits"
    vectorized: true
    bounds: [[-3, 3], [-2, 4]]
    step: [0.25, 0]
    data: elsewhere
figures: {generations: true, coordinates: true, samples: true}
