# results/ beside this file was made by release 0.1.0 (commit d7059e7). Never make it again.
name: Made by 0.1.0
seeds: 2
stop: {evaluations: 300, error: 1e-8}
algorithms:
  DE: {type: de, population: 10}
  PSO: {type: pso, population: 10}
  CMA-ES: {type: cma_es}
  Own: {type: "own.py:optimize", step: 0.2}
  jSO: {type: jso}
  Inertia: {type: pso, population: 8, inertia: 1.0}
problems:
  rastrigin: {function: rastrigin, dimensions: [3], shift: 0.1}
  cec: {function: cec2017.f5, dimensions: 10}
  bbob: {function: bbob.f8, dimensions: 2}
  model: {function: "model.py:cost", dimensions: 2, bounds: [-5, 5], optimum: 0}
