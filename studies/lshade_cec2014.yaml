# Checks our L-SHADE against its published final errors. Needs the extra `cec`.
name: L-SHADE on CEC 2014
output: results-lshade-cec2014
seeds: 51
stop: {evaluations_per_dimension: 10000, error: 1e-8}

algorithms:
  L-SHADE: {type: lshade}

problems:
  f1: {function: cec2014.f1, dimensions: 10}
  f2: {function: cec2014.f2, dimensions: 10}
  f3: {function: cec2014.f3, dimensions: 10}
  f8: {function: cec2014.f8, dimensions: 10}
  f9: {function: cec2014.f9, dimensions: 10}
  f13: {function: cec2014.f13, dimensions: 10}
  f15: {function: cec2014.f15, dimensions: 10}

published:
  files: [published/lshade_cec2014.csv]
  source: R. Tanabe and A. Fukunaga (2014)
