"""Keep the old names of moved modules importable.

The modules are internal, but two things of release 0.1 that users keep do name them: pickles, and
the local scripts of the recipes that `copy-recipes` wrote.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# For each old module, where each name that is still asked of it lives now.
MOVED = {
    "hwrkit.arrays": {"Array": "kernels.arrays"},
    "hwrkit.io.config": {"read_system": "system.config"},
    "hwrkit.model": {"Model": "api"},
    "hwrkit.model_file": {"from_parts": "api"},
    "hwrkit.pipeline": dict.fromkeys(
        ("KeyedBatch", "class_finder", "extract_features"), "system.pipeline"
    ),
    "hwrkit.progress": {"progress": "runners.progress"},
    "hwrkit.schedule": dict.fromkeys(("iterate", "train"), "training.schedule"),
    "hwrkit.shrinking": {"compress_model": "training.shrinking"},
    "hwrkit.updating": {"update": "training.updating"},
}


class MovedModules:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for name, home in MOVED[module.__name__].items():
            setattr(module, name, getattr(import_module(f"hwrkit.{home}"), name))


def install() -> None:
    sys.meta_path.append(MovedModules())
