# Checks our jSO against its published final errors. Needs the extra `cec`.
name: jSO on CEC 2017
output: results-jso-cec2017
seeds: 51
stop: {evaluations_per_dimension: 10000, error: 1e-8}

algorithms:
  jSO: {type: jso}

problems:
  f1: {function: cec2017.f1, dimensions: 10}
  f3: {function: cec2017.f3, dimensions: 10}
  f4: {function: cec2017.f4, dimensions: 10}
  f5: {function: cec2017.f5, dimensions: 10}
  f6: {function: cec2017.f6, dimensions: 10}
  f7: {function: cec2017.f7, dimensions: 10}
  f8: {function: cec2017.f8, dimensions: 10}
  f9: {function: cec2017.f9, dimensions: 10}

published:
  files: [published/jso_cec2017.csv]
  source: J. Brest, M. Sepesy Maučec and B. Bošković (2017)
