"""Run a command as numbered jobs on this machine, each with its own log.

Takes the arguments of Kaldi's run.pl, and fails if any job does.

example:
  run-jobs JOB=1:4 log/decode.JOB.log hwrkit decode final.mdl split4/JOB hyp.JOB
"""

from argparse import Namespace

from hwrkit.cli.arguments import Parser, positive
from hwrkit.runners.local import expand_jobs, run_jobs


def add_arguments(parser: Parser) -> None:
    parser.takes_command = True
    parser.add_argument("words", metavar="[JOB=1:N] LOG COMMAND", nargs="+")
    parser.add_argument("--max-jobs-run", type=positive, help="default: one for each core")
    parser.add_argument("--num-threads", type=positive, help="of a job; default: share the cores")
    parser.add_argument("--mem", help="accepted for cluster scripts, and ignored")


def run(args: Namespace) -> None:
    run_jobs(expand_jobs(args.words), args.max_jobs_run, args.num_threads)
