#!/bin/bash
# Start Ray on the nodes of a Slurm job, and run ghhc on it. Activate ghhc's environment first.
#   sbatch solve.sbatch my-week -o my-run --time-limit 1800
#   sbatch solve.sbatch batch 'weeks/*' -o results --seeds 0-9
# The first word may be solve, improve, batch or study; without one, it is solve.
# Shortly before Slurm's own limit the best plans are written. Submit it again to go on.
# To end it sooner in the same way:  scancel --batch --signal=TERM JOB
#SBATCH --job-name=ghhc
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --time=01:00:00
#SBATCH --signal=B:TERM@180
# The islands of a node that fails go on elsewhere, so the job should too.
#SBATCH --no-kill
set -euo pipefail

if ! command -v ghhc >/dev/null || ! python3 -c 'import ray' &>/dev/null; then
    echo "ghhc and its python3 are not on the PATH. Activate its environment, then submit." >&2
    exit 1
fi

# The token travels in the environment, where other users of a node cannot read it.
RAY_AUTH_TOKEN=$(python3 -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

mapfile -t nodes < <(scontrol show hostnames "$SLURM_JOB_NODELIST")
port=$((20000 + SLURM_JOB_ID % 10000))
address="${nodes[0]}:$port" # this script runs on the first node

# One node's step, which lasts until its input closes. Ray opens its folder to every user, so that
# lies within a private one.
run_ray() {
    root=${TMPDIR:-/tmp}
    [ "${#root}" -le 22 ] || root=/tmp # the paths of Ray's sockets must be short
    folder=$(mktemp -d "$root/ghhcXXXXXXXX") || exit
    trap 'rm -rf "$folder"' EXIT
    # A new Ray head looks for a cloud's metadata address. This proxy leads nowhere.
    http_proxy=http://127.0.0.1:9 no_proxy=localhost,127.0.0.1 \
        ray start --block --temp-dir="$folder/ray" "$@" >"$folder/log" 2>&1 &
    ray=$!
    # A cancelled job: clear up before the kill comes, and stay so that Slurm can trace Ray.
    trap 'rm -rf "$folder"; wait "$ray"; exit' TERM
    cat <&0 >/dev/null 2>&1 &
    wait -n
    if ! kill "$ray" 2>/dev/null; then
        echo "Ray ended on $HOSTNAME: $(tail -n 20 "$folder/log")" >&2
        exit 1
    fi
    wait "$ray" || true
}

start_ray() {
    srun --nodes=1 --ntasks=1 --nodelist="$1" --cpus-per-task="$SLURM_CPUS_PER_TASK" \
        bash -c "$(declare -f run_ray); run_ray \"\$@\"" ray \
        --num-cpus="$SLURM_CPUS_PER_TASK" "${@:2}" <&"$lifeline" &
}

# This closes the steps' input. A signal to srun would kill its step, and leave the folder behind.
stop_ray() {
    kill "$lifeline_holder" ${waiter:+"$waiter"} 2>/dev/null || true
    for _ in {1..150}; do
        [ -n "$(jobs -pr)" ] || break
        sleep 0.2
    done
}

wait_for_nodes() {
    timeout 300 python3 - "$address" "$1" <<'PYTHON' &
import sys, time, ray
ray.init(sys.argv[1], logging_level="ERROR")
while sum(node["Alive"] for node in ray.nodes()) < int(sys.argv[2]):
    time.sleep(1)
PYTHON
    waiter=$!
    # Whichever ends first: the wait, or a step whose Ray could not start.
    wait -n || { echo "Ray did not start on every node." >&2 && exit 1; }
    waiter=
}

exec {lifeline}< <(exec sleep 1000d)
lifeline_holder=$!
trap stop_ray EXIT
start_ray "${nodes[0]}" --head --port="$port" --include-dashboard=false
wait_for_nodes 1
for node in "${nodes[@]:1}"; do
    start_ray "$node" --address="$address"
done
wait_for_nodes "${#nodes[@]}"

case ${1:-} in
batch | study) ;; # these always go on from what they have
solve | improve) set -- "$@" --resume ;;
*) set -- solve "$@" --resume ;;
esac
ghhc "$@" --address "$address" &
driver=$!
trap 'kill -TERM "$driver"; wait "$driver"; exit' TERM
wait "$driver"
