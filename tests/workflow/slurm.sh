#!/usr/bin/env bash
# Run a command against a real one-node Slurm, in a network of its own that has only loopback: slurm.sh FOLDER COMMAND...
# It needs root, and the packages slurmctld, slurmd, slurm-client, munge and iproute2.
set -euo pipefail
if [ -z "${GRAMLESS_IN_NAMESPACE:-}" ]; then
  GRAMLESS_IN_NAMESPACE=1 exec unshare --net "$0" "$@"
fi
D=$1
shift
HOST=$(hostname -s)
ip link set lo up
ip address add 127.0.0.2/8 dev lo  # without a second address, the daemons resolve no name

mkdir -p "$D"/{state,spool,bin}
cat >"$D/slurm.conf" <<EOF
ClusterName=test
SlurmctldHost=$HOST(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$D/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$D/state
SlurmdSpoolDir=$D/spool
SlurmctldPidFile=$D/slurmctld.pid
SlurmdPidFile=$D/slurmd.pid
SlurmctldLogFile=$D/slurmctld.log
SlurmdLogFile=$D/slurmd.log
JobCompType=jobcomp/filetxt
JobCompLoc=$D/jobs.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
ReturnToService=2
MinJobAge=${MIN_JOB_AGE:-600}
NodeName=$HOST NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=other Nodes=$HOST Default=YES State=DOWN
PartitionName=test Nodes=$HOST State=UP
EOF
export SLURM_CONF=$D/slurm.conf

# Snakemake's executor drops SLURM_CONF before it calls srun.
printf '#!/bin/sh\nSLURM_CONF=%q exec %q "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$D/bin/srun"
chmod +x "$D/bin/srun"
export PATH=$D/bin:$PATH:/usr/sbin

stop() {
  scancel --user=root 2>/dev/null || true
  for daemon in slurmd slurmctld munged; do
    [ ! -f "$D/$daemon.pid" ] || kill "$(cat "$D/$daemon.pid")" || true
  done
}
trap stop EXIT
mungekey --create --keyfile="$D/munge.key"
munged --force --key-file="$D/munge.key" --socket="$D/munge.socket" --pid-file="$D/munged.pid" \
  --log-file="$D/munged.log" --seed-file="$D/munge.seed"
slurmctld
slurmd
for _ in $(seq 60); do
  [ "$(sinfo --noheader --partition=test --format=%t 2>/dev/null)" != idle ] || break
  sleep 0.5
done
"$@"
