# Which of the two additions matters? The grid has the algorithm with and without each.
name: Ablation
output: results-ablation
seeds: 15
stop: {evaluations_per_dimension: 1000, error: 1e-8}

algorithms:
  Mine:
    type: "memory_gwo.py:optimize"
    population: 30
    grid: {memory: [true, false], neighbours: [true, false]}

problems:
  cec: {suite: cec2022, dimensions: 10}

names:
  Mine: M-GWO
  Mine (memory=true, neighbours=true): M-GWO
  Mine (memory=true, neighbours=false): Memory
  Mine (memory=false, neighbours=true): Neighbours
  Mine (memory=false, neighbours=false): Neither
comparison: {reference: "Mine (memory=true, neighbours=true)", test: mann_whitney, differences: chance}
