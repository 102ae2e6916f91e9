# What the released folders do not reach. reference.py runs each pair once.
seeds: 2
stop: {evaluations: 40, error: 0.05}
algorithms:
  DE: {type: de, population: 4}
  Global generators: {type: "user_code.py:with_global_generators"}
  Compiled draws: {type: "user_code.py:with_compiled_draws"}
problems:
  rounded optimum: {function: "user_code.py:high_bowl", bounds: [[-0.5, 0.5], [-0.5, 0.5]], optimum: 1000.9}
  wrong optimum: {function: "user_code.py:high_bowl", bounds: [[-0.5, 0.5], [-0.5, 0.5]], optimum: 1001.6}
  mostly undefined: {function: "user_code.py:island", bounds: [[-3, 3], [-3, 3]]}
  by rows:
    function: "user_code.py:slope_by_rows"
    constraints: "user_code.py:fence_by_rows"
    vectorized: true
    dimensions: 2
    bounds: [-3, 3]
tuning:
  runs: 60
  ranges:
    DE: {F: [0.2, 1.0], population: [4, 12], repair: [clip, midpoint]}
  problems: [rounded optimum, wrong optimum, mostly undefined]
