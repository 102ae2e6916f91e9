seeds: 1
stop: {evaluations: 200}
algorithms:
  columns: {type: cloud.m, N: 4, T: 60}
problems:
  sphere: {function: sphere, dimensions: 4}
  noisy: {function: noisy.m, constraints: noisy.m, bounds: [[-1, 2], [0, 3]]}
