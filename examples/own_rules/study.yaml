name: A study with rules of my own
output: results-own-rules
seeds: 10
stop: {evaluations: 2000}
algorithms:
  DE: {type: de, population: 20}
  PSO: {type: pso, population: 20}
problems:
  himmelblau: {function: himmelblau, dimensions: 2}
