# The thesis's experiment as it was run: config.yaml, plus the two quirks of its code.
name: ABC against GA, DE and PSO, as Matamalas (2012) ran it
output: results-matamalas2012
seeds: 31
stop: {iterations: 50000, error: 1e-10}

algorithms:
  GA: {type: ga, population: 50}
  DE: {type: de, population: 50, F: 0.4717, CR: 0.8803, forced_gene: false}
  # A new own best reaches the neighbours only if it also beats the particle's ring.
  PSO: {type: pso, population: 50, updates: one_by_one, sharing: when_leading}
  # The fitness is 1/(1+f) for negative f too.
  ABC: {type: abc, population: 50, fitness: reciprocal}

problems:
  sphere: {function: sphere, dimensions: 30}
  step: {function: step, dimensions: 30}
  sum_squares: {function: sum_squares, dimensions: 30}
  colville: {function: colville, dimensions: 4}
  zakharov: {function: zakharov, dimensions: 10}
  schwefel_2_22: {function: schwefel_2_22, dimensions: 30}
  himmelblau: {function: himmelblau, dimensions: 2}
  rastrigin: {function: rastrigin, dimensions: 30}
  schwefel: {function: schwefel, dimensions: 30}
  michalewicz: {function: michalewicz, dimensions: 5, optimum: -4.6876581790}
  schaffer: {function: schaffer, dimensions: 2}
  shubert: {function: shubert, dimensions: 2}
  griewank: {function: griewank, dimensions: 30}
  ackley: {function: ackley, dimensions: 30}
  shekel: {function: shekel, dimensions: 4}

comparison: {reference: ABC, test: t, correction: holm, alpha: 0.05}
figures: {surfaces: true, mean_error_without: [schwefel]}
published:
  files: [published/matamalas2012_summary.csv, published/matamalas2012_comparisons.csv]
  source: >-
    J. T. Matamalas Llodrà (2012), Estudi comparatiu de l'algorisme basat en una colònia
    artificial d'abelles
