"""Tabulate the error, size and speed of a recipe's systems, and of a fusion's parts."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from hwrkit.confidence.intervals import wilson_interval
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.model_file import file_bytes, load_model

from harness import Workspace, median_seconds

TIMED_SAMPLES = 2000


def with_parts(name: str, path: Path) -> Iterator[tuple[str, CharacterModel]]:
    """The dev error is the one that training measured, before any refit. Some parts have none."""
    model = load_model(path)
    unknown = replace(model.calibration, dev_samples=0)
    if model.fusion:
        first = replace(model, system=model.system.members()[0], fusion=None, calibration=unknown)
        for number, member in enumerate([first, *model.fusion.others], 1):
            yield f"`{name}`, member {number}", member
    if model.system.fusion.cascade:
        always = load_model(path, {"fusion.cascade": None})
        yield f"`{name}`, no cascade", replace(always, calibration=unknown)
    yield f"`{name}`", model


def error_cells(errors: int, samples: int) -> list[str]:
    if not samples:
        return ["", ""]
    low, high = wilson_interval(errors, samples)
    return [f"{errors / samples:.2%}", f"{low:.2%} to {high:.2%}"]


def main() -> None:
    parser = argparse.ArgumentParser("benchmarks/systems.sh", description=__doc__)
    parser.add_argument("recipe", metavar="RECIPE")
    parser.add_argument(
        "systems", metavar="SYSTEM[,KEY=VALUE...]", nargs="+", help="the first is the others' peer"
    )
    parser.add_argument("--test", action="store_true", help="also score the test set")
    Workspace.add_option(parser)
    args = parser.parse_args()
    workspace, models = Workspace.on_one_thread(args.work), {}
    for system in args.systems:
        models.update(with_parts(system, workspace.trained(args.recipe, *system.split(","))))
    test = workspace.data(args.recipe, "test") if args.test else None
    timed = workspace.data(args.recipe, "train")
    some = [each for _, each in timed.samples(timed.keys[:: len(timed) // TIMED_SAMPLES or 1])]
    seconds = median_seconds([partial(model.predict, some) for model in models.values()], 5)
    titles = ["Dev error", "95% interval", *["Test error", "95% interval"] * args.test]
    print("|", " | ".join(["System", *titles, "Size", "Time"]), "|")
    print("|---" * (3 + len(titles)) + "|")
    for (name, model), time in zip(models.items(), seconds, strict=True):
        cells = error_cells(model.calibration.dev_errors, model.calibration.dev_samples)
        if test:
            labels = model.predict(sample for _, sample in test.samples())
            cells += error_cells(sum(map(str.__ne__, labels, test.labels().values())), len(test))
        size, speed = f"{file_bytes(model) / 1000:,.0f} kB", f"{time / seconds[0]:.2f}"
        print("|", " | ".join([name, *cells, size, speed]), "|")


if __name__ == "__main__":
    main()
