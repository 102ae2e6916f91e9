# results/ beside this file was made by release 0.3.0 (commit 7c8e0f3) on Python 3.11.
# It ran first with `population: 6` for DE and `0.3 * size` in walk.py, so it has replaced trials.
# Most figures, the LaTeX tables and the files that name its first place were left out.
# Never make it again.
name: Made by 0.3.0
seeds: 3
stop: {evaluations: 120}
algorithms:
  DE: {type: de, population: 8}
  Walk: {type: "walk.py:walk", steps: fit_budget, size: 0.9}
  Hop: {type: hop.m, N: 6, T: fit_budget}
  Program: {command: [python3, program.py], size: 0.2}
  Paper: {results: paper.csv, holds: values, run_count: 30, budget: 120}
problems:
  sphere: {function: sphere, dimensions: 3}
  valley: {function: "model.py:valley", bounds: [[-2, 2], [-1, 3]], optimum: 0, data: inputs}
tuning:
  runs: 12
  ranges:
    Walk: {size: {log: [0.01, 1]}}
figures: {diversity: true}
