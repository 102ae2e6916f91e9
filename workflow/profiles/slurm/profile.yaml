# One SLURM job for each pack of seeds. See docs/cluster.md for account and partition.
executor: slurm
jobs: 100
local-cores: 2

# Each retry doubles the memory and the run time that the study asks for.
retries: 2

# Seconds to wait for files that were written on another node to appear.
latency-wait: 60

# squeue needs no accounting database, whereas the plug-in would choose sacct wherever that is
# installed. It does turn to sacct on a cluster that forgets finished jobs within three times the
# first wait. Its checks come up to 180 s apart, so that wait must be at least 60 s.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 60
slurm-jobname-prefix: swarmstudy
slurm-pass-command-as-script: true
