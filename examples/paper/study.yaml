# The main comparison. It is sized to take minutes: CEC 2022 itself asks for 30 seeds, and for
# 200,000 evaluations in 10-D and 1,000,000 in 20-D.
name: Rivals
output: results
seeds: 15
stop: {evaluations_per_dimension: 1000, error: 1e-8}

algorithms:
  Mine: {type: "memory_gwo.py:optimize", population: 30, memory: true, neighbours: true}
  GWO: {type: gwo}
  WOA: {type: woa}
  PSO: {type: pso, preset: standard}
  L-SHADE: {type: lshade}

problems:
  cec: {suite: cec2022, dimensions: [10, 20]}

names: {Mine: M-GWO}
comparison: {reference: Mine, test: mann_whitney, differences: chance}
