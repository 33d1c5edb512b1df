"""Keep the old names of moved modules importable."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType


def _from(home: str, *names: str) -> dict[str, str]:
    return dict.fromkeys(names, home)


# For each old module, where each name that is still asked of it lives now.
MOVED = {
    # Of e6ca8ff.
    "arrays": _from("kernels.arrays", "Array"),
    "io.config": _from("system.config", "read_system"),
    "model": _from("api", "Model"),
    "model_file": _from("api", "from_parts"),
    "pipeline": _from("system.pipeline", "KeyedBatch", "class_finder", "extract_features"),
    "progress": _from("runners.progress", "progress"),
    "schedule": _from("training.characters.schedule", "iterate", "train"),
    "shrinking": _from("training.characters.shrinking", "compress_model"),
    "updating": _from("training.characters.updating", "update"),
    # Of f0b34fc.
    "corpora.documents": _from("compat.pages", "Document"),
    "corpora.layout": _from("compat.pages", "Layout", "LayoutLine")
    | _from("document.geometry", "box_polygon"),
    "lm.text": _from("lm.prose", "read_running_text") | _from("text.normal_forms", "spelled_with"),
    "page": {},
    "page.alto": _from("compat.pages", "as_alto"),
    "page.results": _from("compat.pages", "Line", "Page"),
    "page.view": _from("document.geometry", "homography", "mapped"),
    "search.readings": _from("compat.pages", "Character", "Reading", "Word")
    | _from("document.geometry", "as_polygon"),
    "system.character_model": _from("system.characters.model", "CharacterModel"),
    "training.schedule": _from("training.characters.schedule", "iterate", "train"),
    "training.shrinking": _from("training.characters.shrinking", "compress_model"),
    "training.steps": _from("training.characters.steps", "calibrate", "initialise"),
    "training.updating": _from("training.characters.updating", "update"),
}


class MovedModules:
    """A finder and loader for `sys.meta_path`."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        top, _dot, inner = name.partition(".")
        if top != "hwrkit" or inner not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=not MOVED[inner])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for name, home in MOVED[module.__name__.partition(".")[2]].items():
            setattr(module, name, getattr(import_module(f"hwrkit.{home}"), name))


def install() -> None:
    sys.meta_path.append(MovedModules())
