# The improvements that Matamalas (2012) proposes, each beside the algorithm that it changes.
# The thesis gives no values for them: these are first guesses, not tuned.
name: Do the thesis's proposed improvements help?
output: results-matamalas2012-improvements
seeds: 31
stop: {iterations: 50000, error: 1e-10}

algorithms:
  GA: &ga {type: ga}
  GA Gaussian: {<<: *ga, mutation: gaussian}
  GA local: {<<: *ga, local_search: 20}
  DE: &de {type: de, forced_gene: false}
  DE immigrants: {<<: *de, immigrants: 0.2, stall: 100}
  DE local: {<<: *de, local_search: 20}
  PSO: &pso {type: pso, updates: one_by_one}
  PSO von Neumann: {<<: *pso, topology: von_neumann}
  PSO repulsion: {<<: *pso, repulsion: 0.1}
  PSO local: {<<: *pso, local_search: 20}
  ABC: &abc {type: abc}
  ABC wider: {<<: *abc, modification_rate: 0.2}
  ABC local: {<<: *abc, local_search: 20}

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

# All pairs. Each pair is a family of its own, so those not of interest cost no power.
comparison: {test: mann_whitney, correction: holm}
