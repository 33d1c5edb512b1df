"""Print what a model file holds, as YAML.

example:
  model-info --field=training.iterations final.mdl
"""

import os
from argparse import Namespace
from dataclasses import asdict
from typing import Any

import yaml

from hwrkit.cli.arguments import Parser
from hwrkit.errors import HwrkitError, suggest
from hwrkit.system.kinds import LINES
from hwrkit.system.model_file import load_model, model_path


class _Dumper(yaml.SafeDumper):
    def represent_scalar(self, tag: str, value: Any, style: str | None = None) -> yaml.ScalarNode:
        return super().represent_scalar(tag, value, "|" if "\n" in value else style)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "--field", help="print only this value, or A,B,... in turn; a list gets a line an item"
    )


def run(args: Namespace) -> None:
    model = load_model(args.model)
    info: Any = {
        "file_bytes": os.path.getsize(model_path(args.model)),
        "kind": model.kind.name,
        "classes": len(model.labels),
        "labels": model.labels,
        "reads_lines": model.kind is LINES,
        "iterations_done": model.iteration,
        "trains_in_jobs": model.system.trains_in_jobs,
        "trains_in_rounds": model.system.trains_in_rounds,
        "learns_online": model.scorer.learns_online,
        "aligns": model.scorer.aligns,
        **model.describe(),
        "calibration": asdict(model.calibration),
        **model.system.to_config(),
    }
    for field in args.field.split(",") if args.field else [""]:
        _print(info, field)


def _print(info: Any, field: str) -> None:
    for name in field.split(".") if field else ():
        known = info if isinstance(info, dict) else {}
        if name not in known:
            raise HwrkitError(f"unknown field {field}. {suggest(name, known or ['--help'])}")
        info = info[name]
    if isinstance(info, dict):
        style: Any = {"allow_unicode": True, "sort_keys": False, "default_flow_style": None}
        print(yaml.dump(info, Dumper=_Dumper, **style), end="")
    elif isinstance(info, bool):
        print(str(info).lower())
    else:
        print(*(info if isinstance(info, tuple) else [info]), sep="\n")
