"""From a system and data to a model.

Each kind of model has a `Trainer`, in `characters/` and `lines/`. The small programs ask it for one
step each, and `train-model` for them all. Statistics add up, so the same steps serve threads,
cluster jobs and updates. The kinds share `scheduling`, `checkpoints`, `statistics` and `presets`.
"""

from importlib import import_module


def __getattr__(name: str) -> object:
    """Offer two steps that the local scripts of the first release's recipes import from here."""
    if name not in ("calibrate", "initialise"):
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f"{__name__}.characters.steps"), name)
