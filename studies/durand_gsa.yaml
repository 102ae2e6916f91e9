# Gravitational search with 30 attracting agents and very large populations.
name: Gravitational search, as Durand and Quispe ran it
output: results-durand-gsa
seeds: 100
seeds_per_job: 25
stop: {iterations: 100}

algorithms:
  GSA:
    type: gsa
    K: 30
    per_problem:
      ackley_2: {population: 1000, G0: 8e8, alpha: 1.5}
      schwefel_2: {population: 10000, G0: 8e8, alpha: 1.5}
      schaffer_2: {population: 10000, G0: 8e8, alpha: 1.5}
      ackley_10: {population: 30000, G0: 9e4, alpha: 3}
      schwefel_10: {population: 30000, G0: 7e6, alpha: 4}
      schaffer_10: {population: 3000, G0: 6e4, alpha: 4}

problems:
  ackley_2: {function: ackley, dimensions: 2, bounds: [-32.768, 32.768]}
  schwefel_2: {function: raised_schwefel, dimensions: 2}
  schaffer_2: {function: inverted_schaffer, dimensions: 2, maximize: true}
  ackley_10: {function: ackley, dimensions: 10, bounds: [-32.768, 32.768]}
  schwefel_10: {function: raised_schwefel, dimensions: 10}
  schaffer_10: {function: inverted_schaffer, dimensions: 10, maximize: true}

figures:
  boxes_at:
    - [10, 20, 30, 40, 50, 60, 70, 80, 90, 100]
    - [50, 60, 70, 80, 90, 100]
    - [100]
published:
  files: [published/durand_gsa.csv]
  source: J. Durand and G. Quispe, Implementación y evaluación de algoritmos de enjambres de partículas
