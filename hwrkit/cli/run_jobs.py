"""Run a command as numbered jobs on this machine, each with its own log.

Takes the arguments of Kaldi's run.pl, and fails if any job does. Pipes, redirections and `&&` work
as they do there, but nothing in an argument is expanded: neither $NAME nor *.

example:
  run-jobs JOB=1:4 log/decode.JOB.log hwrkit decode final.mdl split4/JOB hyp.JOB
"""

from argparse import Namespace

from hwrkit.cli.arguments import Parser, positive
from hwrkit.runners.local import expand_jobs, picked, run_jobs


def add_arguments(parser: Parser) -> None:
    parser.add_jobs()
    parser.add_argument("--max-jobs-run", type=positive, help="default: one for each core")
    parser.add_argument("--num-threads", type=positive, help="of a job; default: share the cores")
    for name in ("--mem", "--gpu", "--time"):
        parser.add_argument(name, help="accepted for cluster scripts, and ignored")


def run(args: Namespace) -> None:
    if jobs := picked(expand_jobs(args.words), args.pick):
        run_jobs(jobs, args.max_jobs_run, args.num_threads)
