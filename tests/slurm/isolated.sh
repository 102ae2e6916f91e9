#!/bin/bash
# Run a command in namespaces of its own: its only network is loopback, its host name is
# localhost, and every process that it starts ends with it. The test cluster lives in there.
set -euo pipefail
export PATH=$PATH:/usr/sbin:/sbin

for program in slurmctld slurmd sbatch munged ip; do
    if ! command -v $program >/dev/null; then
        echo "$program is missing: apt-get install slurmctld slurmd slurm-client munge iproute2" >&2
        exit 1
    fi
done
if [ "$(id -u)" != 0 ]; then
    echo "Starting a SLURM node needs root: sudo make test-slurm" >&2
    exit 1
fi

# SLURM resolves no IPv4 name unless the host has some address other than 127.0.0.1.
exec unshare --net --uts --pid --mount-proc --kill-child bash -ec '
    ip link set lo up
    ip address add 127.0.0.2/8 dev lo
    hostname localhost
    "$@" && exit' isolated "$@"
