#!/bin/bash
# A sweep that outlasts its job: near the time limit, the job is queued again and resumes.
# Submit it with the sweep's name and then the arguments of `eegsweep run`:
#
#     sbatch --nodes 4 --cpus-per-task 16 --time 2:00:00 sweep.sbatch first auto --data PATH --time 6h
#
#SBATCH --ntasks-per-node=1
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@90
set -u
name=$1
shift

RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export RAY_AUTH_TOKEN

# A host may have several addresses, and its name may stand for loopback.
ip=$({ hostname -i; hostname -I; } 2>/dev/null | tr ' ' '\n' | grep -E '^[0-9.]+$' | grep -m1 -v '^127\.')
port=$((20000 + SLURM_JOB_ID % 10000))  # jobs may share a node
head=${ip:=127.0.0.1}:$port

log=$(mktemp)
trap 'rm -f "$log"; kill $(jobs -p) 2>/dev/null; wait' EXIT
is_late=
trap 'is_late=yes' USR1

eegsweep node --ip "$ip" --port "$port" --cpus 0 --gpus 0 2>"$log" &
head_process=$!
srun --cpus-per-task "${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}" \
    eegsweep node --address "$head" --wait 300 &
until grep -q "is the head" "$log"; do
    kill -0 $head_process 2>/dev/null || { cat "$log" >&2; exit 1; }
    sleep 1
done

results() { find "${EEGSWEEP_HOME:-eegsweep-home}/sweeps/$name" -name '[0-9]*.json' -printf '%p %s\n' 2>/dev/null | cksum; }
before=$(results)
if eegsweep show "$name" >/dev/null 2>&1; then
    eegsweep resume "$name" --address "$head" &
else
    eegsweep run "$@" --name "$name" --address "$head" &
fi
driver=$!
[ -n "$is_late" ] || wait $driver
status=$?
if [ -n "$is_late" ]; then
    kill $driver
    wait $driver && exit 0
    if [ "$(results)" = "$before" ]; then  # or it would be queued again for ever
        echo "No trial ended within this job's time limit. Submit it with a longer one." >&2
        exit 1
    fi
    scontrol requeue "$SLURM_JOB_ID"
fi
exit $status
