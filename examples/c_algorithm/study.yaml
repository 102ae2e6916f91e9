# A program in C as a contestant. Build it first: cc -O2 -o search search.c
name: DE in C beside the built-in one
output: results-c-algorithm
seeds: 15
stop: {evaluations: 20000}
algorithms:
  DE in C: {command: [./search], population: 50, F: 0.5, CR: 0.9}
  DE: {type: de, population: 50, F: 0.5, CR: 0.9}
  Random: {type: random_search}
problems:
  sphere: {function: sphere, dimensions: 10}
  rastrigin: {function: rastrigin, dimensions: 10}
