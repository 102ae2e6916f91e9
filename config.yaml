# The experiment of J. T. Matamalas Llodrà (2012), with the algorithms as their papers define them.
# studies/matamalas2012.yaml runs it as the thesis did. Every key: docs/study-file.md.
name: ABC against GA, DE and PSO
output: results
seeds: 31
stop: {iterations: 50000, error: 1e-10}

algorithms:
  GA: {type: ga, population: 50}
  DE: {type: de, population: 50, F: 0.4717, CR: 0.8803, forced_gene: false}
  PSO: {type: pso, population: 50, updates: one_by_one}
  ABC: {type: abc, population: 50}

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
  michalewicz: {function: michalewicz, dimensions: 5}
  schaffer: {function: schaffer, dimensions: 2}
  shubert: {function: shubert, dimensions: 2}
  griewank: {function: griewank, dimensions: 30}
  ackley: {function: ackley, dimensions: 30}
  shekel: {function: shekel, dimensions: 4}

comparison: {reference: ABC, test: t, correction: holm, alpha: 0.05}
figures: {surfaces: true, mean_error_without: [schwefel]}
