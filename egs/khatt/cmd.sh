# shellcheck shell=bash
# The default of --cmd. Kaldi's run.pl, queue.pl and slurm.pl take the same arguments.
export cmd="hwrkit run-jobs"
