"""`hwrkit PROGRAM ...`: find the program, run it, and turn bad input into one line."""

import gc
import logging
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from hwrkit.cli.arguments import Parser
from hwrkit.errors import HwrkitError, explain, is_out_of_memory, suggest
from hwrkit.runners.processes import silence_decoders
from hwrkit.version import VERSION

_FOLDER = Path(__file__).parent
# In the order of --help. A program's module is its name, with _ for -.
GROUPS = {
    "Start here": "read train recognize review pad copy-recipes",
    "Collections": "export evaluate index search align-text",
    "Change a model": "update-model merge-models calibrate-model compress-tables model-info "
    "export-onnx",
    "Data": "prepare-data validate-data-dir subset-data-dir split-data-dir "
    "combine-data-dirs compute-feats copy-feats",
    "Training, step by step": "train-model train-2dhmm init-model align acc-stats sum-stats "
    "estimate-model fuse-models sweep-config search-template make-topology",
    "Decoding and reports": "decode compute-wer make-report analyse-errors draw-alignments "
    "draw-arrows",
    "Language models": "train-lm add-lm compute-perplexity sample-text compose-words",
    "For scripts": "run-jobs slurm-jobs fingerprint download-file",
}


def program_names() -> list[str]:
    return sorted(name for names in GROUPS.values() for name in names.split())


def main() -> NoReturn:
    # Exit through the `finally` blocks, which remove drafts and stop jobs.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="surrogateescape")  # type: ignore[union-attr]
    code = run_program(sys.argv[1:])
    gc.freeze()  # so that Python does not search it all for garbage as it exits
    sys.exit(code)


def run_program(words: Sequence[str]) -> int:
    """Run `PROGRAM ARGUMENT...` in this process, and return its exit code."""
    name = words[0] if words else "--help"
    answers = {"--version": f"hwrkit {VERSION}", "--python": sys.executable}
    if name in answers or name in ("-h", "--help"):
        print(answers.get(name) or _overview())
        return 0 if words else 2
    if name not in program_names():
        print(f"hwrkit: unknown program {name}. {suggest(name, program_names())}", file=sys.stderr)
        return 2
    handler = logging.StreamHandler()
    log = logging.getLogger("hwrkit")
    handler.setFormatter(logging.Formatter(f"{name}: %(message)s"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        _parse_and_run(name, words[1:])
        return 0
    except BrokenPipeError:
        # Python would complain again when it flushes stdout at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except Exception as error:
        if not (isinstance(error, HwrkitError | OSError) or is_out_of_memory(error)):
            raise
        log.error("%s", explain(error))
        return 1
    finally:
        log.removeHandler(handler)
        log.setLevel(logging.NOTSET)


def _parse_and_run(name: str, words: Sequence[str]) -> None:
    # Kernels bring their own threads. BLAS on one thread also keeps its sums in one order.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Threads that spin while they wait crawl when other programs use the cores.
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")
    silence_decoders()
    gc.disable()  # importing makes many objects, and no garbage
    try:
        program = import_module(f"hwrkit.cli.{name.replace('-', '_')}")
    finally:
        gc.enable()
    parser = Parser(name, program.__doc__)
    program.add_arguments(parser)
    args = parser.parse(words)
    if getattr(args, "threads", None):
        os.environ["OMP_NUM_THREADS"] = str(args.threads)
    program.run(args)
    sys.stdout.flush()


def _overview() -> str:
    lines = ["usage: hwrkit PROGRAM [--help] ..."]
    for title, names in GROUPS.items():
        lines += ["", f"{title}:", *(f"  {name:20}{_summary(name)}" for name in names.split())]
    return "\n".join([*lines, "", "--version prints the version, and --python the interpreter."])


def _summary(name: str) -> str:
    """Read the first line of a program's docstring, which is quicker than importing it."""
    import ast

    source = (_FOLDER / f"{name.replace('-', '_')}.py").read_text(encoding="utf-8")
    return (ast.get_docstring(ast.parse(source)) or "").splitlines()[0]
