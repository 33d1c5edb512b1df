"""Tabulate the test error, size and speed of a recipe's systems, and of a fusion's parts."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from hwrkit.report.decodes import wilson_interval
from hwrkit.system.character_model import CharacterModel
from hwrkit.system.model_file import file_bytes, load_model

from harness import Workspace, median_seconds

TIMED_SAMPLES = 2000


def with_parts(name: str, path: Path) -> Iterator[tuple[str, CharacterModel]]:
    model = load_model(path)
    if model.fusion:
        first = replace(model, system=model.system.members()[0], fusion=None)
        for number, member in enumerate([first, *model.fusion.others], 1):
            yield f"`{name}`, member {number}", member
    if model.system.fusion.cascade:
        yield f"`{name}`, no cascade", load_model(path, {"fusion.cascade": None})
    yield f"`{name}`", model


def main() -> None:
    parser = argparse.ArgumentParser("benchmarks/systems.sh", description=__doc__)
    parser.add_argument("recipe", metavar="RECIPE")
    parser.add_argument(
        "systems", metavar="SYSTEM[,KEY=VALUE...]", nargs="+", help="the first is the others' peer"
    )
    Workspace.add_option(parser)
    args = parser.parse_args()
    workspace, models = Workspace.on_one_thread(args.work), {}
    for system in args.systems:
        models.update(with_parts(system, workspace.trained(args.recipe, *system.split(","))))
    samples, truth = workspace.samples(args.recipe, "test"), workspace.labels(args.recipe, "test")
    some = samples[:: len(samples) // TIMED_SAMPLES or 1]
    seconds = median_seconds([partial(model.predict, some) for model in models.values()], 5)
    print("| System | Error | 95% interval | Size | Time |", "|---" * 5 + "|", sep="\n")
    for (name, model), time in zip(models.items(), seconds, strict=True):
        errors = sum(a != b for a, b in zip(truth, model.predict(samples), strict=True))
        low, high = wilson_interval(errors, len(truth))
        cells = f"{errors / len(truth):.2%}", f"{low:.2%} to {high:.2%}"
        size, speed = f"{file_bytes(model) / 1000:,.0f} kB", f"{time / seconds[0]:.2f}"
        print("|", " | ".join([name, *cells, size, speed]), "|")


if __name__ == "__main__":
    main()
