# The built-in algorithms and twenty of mealpy's, for `swarmstudy check`. See docs/check.md.
# It needs the extra `mealpy`. The check uses no seeds, stop rules or problems of the study.
name: Well-known algorithms
output: results-check
seeds: 2
stop: {evaluations: 500}
problems:
  sphere: {function: sphere, dimensions: 10, shift: scattered}
algorithms:
  abc: {type: abc}
  cma_es: {type: cma_es}
  de: {type: de}
  ga: {type: ga}
  gsa: {type: gsa}
  gwo: {type: gwo}
  jso: {type: jso}
  lshade: {type: lshade}
  lsrtde: {type: lsrtde}
  pso: {type: pso}
  random_search: {type: random_search}
  simple_es: {type: simple_es}
  spc_pnx: {type: spc_pnx}
  woa: {type: woa}
  OriginalABC: {type: mealpy.OriginalABC, pop_size: 30}
  OriginalALO: {type: mealpy.OriginalALO, pop_size: 30}
  OriginalAO: {type: mealpy.OriginalAO, pop_size: 30}
  OriginalAOA: {type: mealpy.OriginalAOA, pop_size: 30}
  OriginalBA: {type: mealpy.OriginalBA, pop_size: 30}
  OriginalCSA: {type: mealpy.OriginalCSA, pop_size: 30}
  OriginalDE: {type: mealpy.OriginalDE, pop_size: 30}
  OriginalEO: {type: mealpy.OriginalEO, pop_size: 30}
  BaseGA: {type: mealpy.BaseGA, pop_size: 30}
  OriginalGWO: {type: mealpy.OriginalGWO, pop_size: 30}
  OriginalHHO: {type: mealpy.OriginalHHO, pop_size: 30}
  OriginalJA: {type: mealpy.OriginalJA, pop_size: 30}
  OriginalMFO: {type: mealpy.OriginalMFO, pop_size: 30}
  OriginalMPA: {type: mealpy.OriginalMPA, pop_size: 30}
  OriginalPSO: {type: mealpy.OriginalPSO, pop_size: 30}
  OriginalSCA: {type: mealpy.OriginalSCA, pop_size: 30}
  OriginalSMA: {type: mealpy.OriginalSMA, pop_size: 30}
  OriginalSSA: {type: mealpy.OriginalSSA, pop_size: 30}
  OriginalTLO: {type: mealpy.OriginalTLO, pop_size: 30}
  OriginalWOA: {type: mealpy.OriginalWOA, pop_size: 30}
