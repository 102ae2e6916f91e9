# The spread of the points tried, and `shift: scattered`.
seeds: 2
stop: {evaluations: 230}
algorithms:
  DE: {type: de, population: 12}
  Global generators: {type: "user_code.py:with_global_generators"}
problems:
  sphere: {function: sphere, dimensions: 2, shift: scattered}
figures: {diversity: true}
