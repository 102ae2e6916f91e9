# The whole report from one table of final errors, which any program can write.
name: Three optimisers, run elsewhere
output: results-imported
algorithms:
  Runs: {results: runs.csv, budget: 5000}
