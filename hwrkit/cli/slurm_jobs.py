"""Run a command as a Slurm array job, with the arguments and logs of run-jobs.

Waits for the jobs, fails if any does, and cancels them on Ctrl-C. The nodes must see the same
files and the same hwrkit. For a recipe: --cmd "hwrkit slurm-jobs --mem=2G".

example:
  slurm-jobs --mem=2G JOB=1:4 log/decode.JOB.log hwrkit decode final.mdl split4/JOB hyp.JOB
"""

from argparse import Namespace

from hwrkit.cli.arguments import Parser, positive
from hwrkit.runners.local import expand_jobs, picked
from hwrkit.runners.slurm import run_on_slurm


def add_arguments(parser: Parser) -> None:
    parser.add_jobs()
    parser.add_argument("--max-jobs-run", type=positive, help="at one time")
    parser.add_argument("--num-threads", type=positive, default=1, help="of a job; default: 1")
    parser.add_argument("--mem", help="of a job, such as 2G")
    parser.add_argument("--gpu", type=int, default=0, help="for a job; default: none")
    parser.add_argument("--time", help="the limit for a job, such as 2:00:00")
    parser.add_argument(
        "--sbatch",
        action="append",
        default=[],
        metavar="OPTION",
        help="such as --sbatch=--partition=short",
    )


def run(args: Namespace) -> None:
    wishes = {"--mem": args.mem, "--time": args.time, "--gres": args.gpu and f"gpu:{args.gpu}"}
    options = [f"{name}={value}" for name, value in wishes.items() if value] + args.sbatch
    if jobs := picked(expand_jobs(args.words), args.pick):
        run_on_slurm(jobs, options, args.num_threads, args.max_jobs_run)
