#!/usr/bin/env bash
# Run the demo and `align` through a real one-node SLURM on loopback, and compare its tables with a local run's.
# Given the path of Rfam.seed.gz, run the large sample instead. KEEP names a folder for the results.
# Either way, each submission must have asked for the time and memory that its log shows.
# Needs root and Debian's slurmctld, slurmd, slurm-client and munge.
set -euo pipefail
home=$(cd "$(dirname "$0")/.." && pwd)
# SLURM_CONF does not reach the executor's inner srun, so the config must be here.
conf=/etc/slurm/slurm.conf
mark="# Written by mealign's cluster test"

fail() { echo "test-cluster: $1" >&2; exit 1; }
[ "$(id -u)" = 0 ] || fail "starting SLURM takes root; run this in a container or a virtual machine"
for program in slurmctld slurmd sbatch munged; do
  command -v $program >/dev/null || fail "$program is missing; install slurmctld slurmd slurm-client munge"
done
if [ -e $conf ] && [ "$(head -n 1 $conf)" != "$mark" ]; then
  fail "$conf belongs to a real cluster, and this test never overwrites one"
fi

work=$(mktemp -d)
chmod 755 "$work"
stop() {
  for daemon in slurmd slurmctld munged; do
    [ ! -s "$work/$daemon.pid" ] || kill "$(cat "$work/$daemon.pid")" 2>/dev/null || true
  done
  sleep 2
  rm -rf $conf "$work"
}
trap stop EXIT

mkdir -p "$work"/{state,spool,local,cluster} "$(dirname $conf)"
head -c 128 /dev/urandom >"$work/munge.key"
chmod 400 "$work/munge.key"
cat >$conf <<CONF
$mark
ClusterName=mealign
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/affinity
SelectType=select/cons_tres
MinJobAge=3600
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmdParameters=config_overrides
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(env -u OMP_NUM_THREADS nproc) RealMemory=16000
PartitionName=test Nodes=localhost Default=YES State=UP
CONF
munged --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
  --pid-file "$work/munged.pid" --log-file "$work/munged.log" --seed-file "$work/munged.seed"
slurmctld
slurmd -N localhost
for _ in $(seq 30); do
  [ "$(sinfo --noheader --format %t)" != idle ] || break
  sleep 1
done
[ "$(sinfo --noheader --format %t)" = idle ] || fail "the node did not come up: $(tail "$work"/slurm*.log)"

run() {
  local where=$1
  shift
  (cd "$work/$where" && timeout 7200 snakemake "${what[@]}" --snakefile "$home/Snakefile" "$@") \
    >"$work/$where.log" 2>&1 || fail "the $where run failed: $(tail -n 60 "$work/$where.log")"
}
what=(demo align --config "align=$home/resources/examples/amplicons.fa" "align_options={backbone: 10}")
if [ $# -gt 0 ]; then
  what=(--configfile "$home/resources/configs/large.yaml" --config "rfam_source=$(realpath "$1")" "aligners=[]")
fi
run cluster --profile "$home/workflow/profiles/slurm" --cores 2 --retries 0 \
  --slurm-no-account --slurm-status-command squeue --slurm-init-seconds-before-status-checks 5
squeue --noheader --states COMPLETED --format '%k %l %m' >"$work/submitted"
python "$home/tests/submissions.py" "$work/submitted" "$work/cluster/logs"
[ -z "${KEEP:-}" ] || cp -r "$work/cluster/." "$KEEP"
[ $# -eq 0 ] || exit 0

run local --cores 2
cd "$work/local"
tables=(results/{demo,synthetic}/{*.tsv,scores.tsv.gz,models/*.yaml} results/align/*.{afa,tsv})
for table in "${tables[@]}"; do
  [[ $table != */methods.tsv ]] || continue # it holds times
  cmp "$table" "../cluster/$table" || fail "$table differs between the two runs"
done
echo "test-cluster: SLURM gave the same ${#tables[@]} tables and models as a local run"
