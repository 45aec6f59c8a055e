#!/bin/sh
# Runs one study as a Slurm array, with a task for each shard:
#
#   sbatch --array=0-63 study.sbatch room.yaml shards --trials 1e9 --seed 1
#   hopskip summary shards
#
# The arguments are the scenario, a folder that all nodes see, and any flags of "hopskip study".
# Submit the same line again to run the shards that are missing, or only the tasks
# that failed, as with --array=5,17. Set HOPSKIP if hopskip is not on the PATH.
#
#SBATCH --job-name=hopskip
#SBATCH --array=0-15
#SBATCH --cpus-per-task=1
#SBATCH --mem=512M
#SBATCH --time=1:00:00
#SBATCH --output=hopskip-%A-%a.log
set -eu

if [ $# -lt 2 ]; then
	echo "usage: sbatch [--array=0-N] study.sbatch SCENARIO FOLDER [FLAGS...]" >&2
	exit 2
fi
scenario=$1 folder=$2
shift 2

# With exec, the signal at the time limit reaches hopskip, which then leaves no file behind.
exec "${HOPSKIP:-hopskip}" study "$scenario" --out "$folder" --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@"
