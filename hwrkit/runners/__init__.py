"""Run numbered jobs, on this machine or on Slurm, and report the progress of long work.

A runner takes Kaldi's `JOB=1:N LOG COMMAND...`, writes a log for each job, and fails if any job
does. It knows nothing of what the jobs do, and starts without NumPy.
"""
