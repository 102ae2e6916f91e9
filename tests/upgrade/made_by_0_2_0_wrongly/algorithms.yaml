# The trials were made with code that was compiled when STEEL was 1.
output: results-algorithms
seeds: 2
stop: {evaluations: 5000}
algorithms:
  Stale: {type: "compiled.py:by_steel"}
  Fresh: {type: "compiled.py:by_wood"}
  Shrinking: {type: "plain.py:shrinking", rounds: fit_budget}
  Narrowing: {type: "plain.py:narrowing", rounds: fit_budget}
problems:
  sphere: {function: sphere, dimensions: 2}
