seeds: 1
stop: {evaluations: 300}
algorithms:
  names: {type: "walk.py:by_name", steps: fit_budget}
  command: {command: [python3, walk.py], F: 0.2}
problems:
  sphere: {function: sphere, dimensions: 3}
  spring: {function: spring}
