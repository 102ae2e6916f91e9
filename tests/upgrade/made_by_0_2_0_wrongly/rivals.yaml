output: results-rivals
seeds: 1
stop: {evaluations: 600}
algorithms:
  Simplex: {type: minion.NelderMead}
  Pattern: {type: pymoo.PatternSearch}
  CMA: {type: pycma.cma}
  PSS: {type: mealpy.OriginalPSS, pop_size: 20}
  GWO: {type: mealpy.OriginalGWO, pop_size: 20}
  Swarm: {type: minion.DMSPSO}
problems:
  long: {function: sphere, dimensions: 2, shift: 0.1, stop: {evaluations: 1500}}
  trapped: {function: rastrigin, dimensions: 2, shift: 0.1, stop: {evaluations: 1500}}
  short: {function: rosenbrock, dimensions: 5, stop: {evaluations: 60}}
tuning:
  runs: 3
  problems: [trapped]
  ranges:
    Simplex: {locality_factor: [0.01, 0.5]}
    GWO: {pop_size: [10, 30]}
