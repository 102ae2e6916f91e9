# The trials were made with pygmo 2.19.5, and with code that was compiled when STEEL was 1.
# inputs/a and inputs/b were links to the folders in sites/, and sites/b/level then held 1.
output: results-functions
seeds: 2
stop: {evaluations: 100}
algorithms:
  DE: {type: de, population: 10}
problems:
  stale: {function: "compiled.py:steel", dimensions: 2, bounds: [-1, 1]}
  fresh: {function: "compiled.py:wood", dimensions: 2, bounds: [-1, 1]}
  same data: {function: "plain.py:site_a", dimensions: 2, bounds: [-1, 1], data: [inputs]}
  changed data: {function: "plain.py:site_b", dimensions: 2, bounds: [-1, 1], data: [inputs]}
  angle: {function: "plain.py:first", dimensions: 1, bounds: [-3.141592653589793, 3.141592653589793], step: 0.7853981633974483}
  tenths: {function: "plain.py:first", dimensions: 1, bounds: [-0.7, 0.7], step: 0.1}
  g06: {function: cec2006.g06}
