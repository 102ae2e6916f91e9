# Two constrained design problems. The algorithm needs no change for them.
name: Design
output: results-design
seeds: 15
stop: {evaluations: 10_000}

algorithms:
  Mine: {type: "memory_gwo.py:optimize", population: 30, memory: true, neighbours: true}
  GWO: {type: gwo}
  WOA: {type: woa}
  PSO: {type: pso, preset: standard}
  L-SHADE: {type: lshade}

problems:
  design: {suite: design, functions: [pressure_vessel, welded_beam]}

names: {Mine: M-GWO}
comparison: {reference: Mine, test: mann_whitney, differences: chance}
