"""What import-linter cannot see: the imports of the Cython files, and of the scripts."""

import ast
import graphlib
import re
import tomllib
from collections import Counter
from importlib.util import find_spec

from helpers import ROOT

SOURCES = [path for kind in ("py", "pyx", "pxd") for path in ROOT.glob(f"hwrkit/**/*.{kind}")]


def imports():
    """For each module, the modules of ours that it imports or cimports, in a function too."""
    name_of = {path: ".".join(path.relative_to(ROOT).with_suffix("").parts) for path in SOURCES}
    graph = {name: set() for name in name_of.values()}
    for path, name in name_of.items():
        text = path.read_text()
        found = re.findall(r"^ *(?:from|c?import) (hwrkit[\w.]*)", text, re.MULTILINE)
        for package, names in re.findall(r"^ *from (hwrkit[\w.]*) import (.*)", text, re.MULTILINE):
            found += [f"{package}.{each}" for each in names.split(", ")]
        graph[name] |= set(found) & graph.keys() - {name}
    return graph


def test_no_modules_import_each_other():
    graph = imports()
    assert "hwrkit.models.gmm._mixtures" in graph["hwrkit.models.hmm2d._decoder"]
    graphlib.TopologicalSorter(graph).prepare()


def test_kernels_keep_to_the_layers():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
    layers = ["__init__", *settings["contracts"][0]["layers"]]
    depth = {name: index for index, layer in enumerate(layers) for name in layer.split(" | ")}
    for module, imported in imports().items():
        for other in imported:
            assert depth[module.split(".")[1]] <= depth[other.split(".")[1]], (module, other)


def test_the_top_holds_few_modules_and_each_package_explains_itself():
    assert len([path for path in SOURCES if path.parent.name == "hwrkit"]) <= 8
    for path in ROOT.glob("hwrkit/**/__init__.py"):
        assert re.match(r'""".+\n\n.+', path.read_text()), path


def test_no_folder_is_crowded():
    names = {(path.parent, path.stem) for path in SOURCES}
    sizes = Counter(
        folder.name if folder.parent.name == "hwrkit" else folder for folder, _ in names
    )
    assert {folder for folder, size in sizes.items() if size > 25} <= {"cli", "corpora"}


def test_benchmarks_and_recipes_import_only_what_is_there():
    """They need peers and corpora, so most of them run in no test."""
    missing = [
        f"{path.relative_to(ROOT)}: {name.name}"
        for path in [*ROOT.glob("benchmarks/*.py"), *ROOT.glob("egs/*/local/*.py")]
        if find_spec("torch") or "import torch" not in path.read_text()
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("hwrkit")
        for name in node.names
        if not hasattr(__import__(node.module, fromlist=[name.name]), name.name)
    ]
    assert missing == []
