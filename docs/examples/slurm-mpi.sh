#!/usr/bin/env bash
#SBATCH --ntasks=8
#SBATCH --cpus-per-task=4
#SBATCH --requeue
# sbatch slurm-mpi.sh SCENARIO OUT spreads one study over the tasks, into one results folder.
mpirun --map-by "slot:PE=$SLURM_CPUS_PER_TASK" qtail run "$1" --out "$2" --threads "$SLURM_CPUS_PER_TASK"
