# The experiment of Ballester and Carter (2004), which Chisalescu and Chivu reimplemented.
# The search starts far from the optimum and has no bounds. The paper's figures are for 20
# dimensions; the report also tried 10.
name: SPC-PNX from a skewed start
output: results-spc-pnx
seeds: 10
stop: {evaluations: 1e6, error: 1e-20}

algorithms:
  SPC-PNX:
    type: spc_pnx
    population: 35
    per_problem:
      rosenbrock: &valley {population: 80}
      rosenbrock_10d: *valley
      ackley: &funnel {population: 50}
      ackley_10d: *funnel
      rastrigin: &rugged {population: 400, children: 4}
      rastrigin_10d: *rugged
      rotated_rastrigin: *rugged
      rotated_rastrigin_10d: *rugged

problems:
  ellipsoid: &paper {function: ellipsoid, dimensions: 20, bounds: none, start: [-10, -5]}
  schwefel_1_2: {<<: *paper, function: schwefel_1_2}
  rosenbrock: {<<: *paper, function: rosenbrock, seeds: 50}
  ackley: {<<: *paper, function: ackley, stop: {error: 1e-10}}
  rastrigin: {<<: *paper, function: rastrigin}
  rotated_rastrigin: {<<: *paper, function: rotated_rastrigin}

  ellipsoid_10d: &smaller {<<: *paper, dimensions: 10}
  schwefel_1_2_10d: {<<: *smaller, function: schwefel_1_2}
  rosenbrock_10d: {<<: *smaller, function: rosenbrock, seeds: 50}
  ackley_10d: {<<: *smaller, function: ackley, stop: {error: 1e-10}}
  rastrigin_10d: {<<: *smaller, function: rastrigin}
  rotated_rastrigin_10d: {<<: *smaller, function: rotated_rastrigin}

published:
  files: [published/spc_pnx.csv]
  source: >-
    P. J. Ballester and J. N. Carter (2004), An Effective Real-Parameter Genetic Algorithm with
    Parent Centric Normal Crossover for Multimodal Optimisation
