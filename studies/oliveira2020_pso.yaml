# PSO with inertia, on a test function and then tuning a line-following robot.
# The report made one run of each.
name: PSO and the line follower, as Oliveira (2020) ran them
output: results-oliveira2020-pso
seeds: 100
seeds_per_job: 25
stop: {evaluations: 40000}

algorithms:
  PSO:
    type: pso
    population: 40
    topology: global
    inertia: 0.7
    c1: 0.6
    c2: 0.8
    draws: per_particle
    start_velocity: 1
    max_velocity: 1

problems:
  test: {function: inverted_sphere, dimensions: 3, offset: [1, 2, 3], bounds: [0, 3], maximize: true}
  line_follower: {function: line_follower, maximize: true, stop: {evaluations: 3000}}

figures: {generations: true, coordinates: true}
published:
  files: [published/oliveira2020_pso.csv]
  source: I. Ferreira de Oliveira (2020), laboratory report for CT-213, Instituto Tecnológico de Aeronáutica
