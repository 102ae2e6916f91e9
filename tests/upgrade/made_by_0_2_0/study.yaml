# results/ beside this file was made by release 0.2.0 (commit 505305d) on Python 3.11.
# Never make it again.
name: Made by 0.2.0
seeds: 2
stop: {evaluations: 120, error: 0.05}
algorithms:
  DE: {type: de, population: 8}
  Own: {type: "own.py:optimize", iterations: fit_budget, step: 0.9}
  Compiled: {type: "compiled.py:optimize"}
  SciPy: {type: scipy.differential_evolution, popsize: 4}
  mealpy: {type: mealpy.OriginalGWO, pop_size: 10}
  pymoo: {type: pymoo.DE, pop_size: 10}
  pycma: {type: pycma.cma}
  minion: {type: minion.DE, population_size: 10}
  Elsewhere: {results: "elsewhere/{problem}.csv", budget: 120}
problems:
  bbob: {function: bbob.f8, dimensions: 2}
  spring: {function: spring, stop: {error: 1e-6}}
  hill: {function: "model.py:height", bounds: [[-3, 3], [-2, 4]], maximize: true, optimum: 7}
  tank:
    function: "model.py:profit"
    constraints: "model.py:limits"
    equalities: "model.py:balance"
    tolerance: 0.1
    bounds: [[0, 9], [0, 3], [0, 3]]
    integer: [true, false, false]
    maximize: true
  bowl:
    function: "compiled.py:bowl"
    constraints: "compiled.py:fence"
    dimensions: 3
    bounds: [-2, 2]
tuning:
  runs: 24
  ranges:
    DE: {F: [0.2, 1.0], population: [5, 20]}
    Own: {step: {log: [0.01, 1]}}
  problems: [bbob, hill, tank]
export: [coco, ioh]
