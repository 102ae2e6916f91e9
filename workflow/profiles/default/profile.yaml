# Snakemake applies this to every run, on a cluster too. It looks for `profiles/default` beside
# the Snakefile, hence the link of that name.

# One failing algorithm does not stop the others, and its finished trials stay.
keep-going: true
keep-incomplete: true

# A trial's own file says whether it is current, and it is written atomically. Snakemake's
# records would only repeat that, slowly, and could disagree with it after a crash.
drop-metadata: true
ignore-incomplete: true
rerun-triggers: [mtime, code]
max-checksum-file-size: 0

# The output folder has a lock of its own, which ends with the process that holds it.
nolock: true

# Jobs take one core each, so there is nothing for the ILP solver to solve.
scheduler: greedy
force-use-threads: true
