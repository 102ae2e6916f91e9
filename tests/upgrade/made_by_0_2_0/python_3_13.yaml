# results-python-3-13/ was made by release 0.2.0 (commit 505305d) on Python 3.13.0, where own.py had
# another key. Never make it again.
name: Made by 0.2.0 on Python 3.13
output: results-python-3-13
seeds: 2
stop: {evaluations: 120}
algorithms:
  Own: {type: "own.py:optimize", iterations: fit_budget, step: 0.9}
problems:
  hill: {function: "model.py:height", bounds: [[-3, 3], [-2, 4]], maximize: true, optimum: 7}
tuning:
  runs: 6
  ranges:
    Own: {step: {log: [0.01, 1]}}
