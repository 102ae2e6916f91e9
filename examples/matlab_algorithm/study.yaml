# An algorithm and a problem in MATLAB's language. They run in GNU Octave.
name: An algorithm and a problem in .m files
output: results-matlab-algorithm
seeds: 10
stop: {evaluations: 3000}
algorithms:
  Cloud: {type: ShrinkingCloud.m, N: 30, T: fit_budget}
  DE: {type: de, population: 30}
problems:
  sphere: {function: sphere, dimensions: 10, shift: 0.1}
  fence: {function: fence.m, constraints: fence.m, bounds: [[1, 50], [1, 100]], optimum: 160}
