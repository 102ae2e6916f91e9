# Three sizes of a simple evolution strategy against CMA-ES, in two dimensions without bounds.
name: Evolution strategies, as Oliveira (2020) ran them
output: results-oliveira2020-es
seeds: 200
seeds_per_job: 250
stop: {iterations: 100}

algorithms:
  (3,6)-ES: {type: simple_es, parents: 3, population: 6, sigma: 1}
  (6,12)-ES: {type: simple_es, parents: 6, population: 12, sigma: 1}
  (12,24)-ES: {type: simple_es, parents: 12, population: 24, sigma: 1}
  CMA-ES: {type: cma_es, sigma: 1}

problems:
  sphere: {function: sphere, offset: [1, 2], dimensions: 2, bounds: none, start: [-3, 3]}
  ackley: {function: ackley, dimensions: 2, bounds: none, start: [-3, 3]}
  rastrigin: {function: rastrigin, dimensions: 2, bounds: none, start: [-3, 3]}
  schaffer_2:
    function: schaffer_2
    bounds: none
    start: [-3, 3]
    seeds: 500
    stop: {iterations: 200}

comparison: {test: mann_whitney}
figures: {generations: true, samples: true}
published:
  files: [published/oliveira2020_es.csv]
  source: I. Ferreira de Oliveira (2020), laboratory report for CT-213, Instituto Tecnológico de Aeronáutica
