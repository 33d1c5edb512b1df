"""Write out the recipes, to run and to change.

example:
  copy-recipes recipes && recipes/mini_mnist/run.sh
"""

import logging
import shutil
import sysconfig
import tempfile
from argparse import Namespace
from pathlib import Path

import hwrkit
from hwrkit.cli.arguments import Parser
from hwrkit.errors import HwrkitError

log = logging.getLogger(__name__)


def add_arguments(parser: Parser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path)


def run(args: Namespace) -> None:
    package = Path(hwrkit.__file__).parent
    folder = args.folder
    recipes = package / "egs" if (package / "egs").is_dir() else package.parent / "egs"
    if taken := [path for path in recipes.iterdir() if (folder / path.name).exists()]:
        raise HwrkitError(f"{folder}: holds {min(taken).name} already. Name a new folder.")
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".") as draft:
        unwanted = shutil.ignore_patterns("work", "__pycache__")
        shutil.copytree(
            recipes, draft, ignore=unwanted, copy_function=shutil.copyfile, dirs_exist_ok=True
        )
        for script in Path(draft).rglob("*.sh"):
            if script.read_bytes().startswith(b"#!"):  # a wheel need not keep this
                script.chmod(0o755)
        # So that the recipes also run where this environment has not been activated.
        Path(draft, "utils", "installed_in").write_text(sysconfig.get_path("scripts") + "\n")
        for path in list(Path(draft).iterdir()):
            path.rename(folder / path.name)
    log.info("try %s", folder / "mini_mnist" / "run.sh")
