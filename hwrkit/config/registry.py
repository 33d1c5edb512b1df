"""Registries map the names that users write to classes, which are imported on first use."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from hwrkit.errors import HwrkitError, suggest


def look_up(registry: Mapping[str, str], name: object, key: str) -> Any:
    """Import the class that is registered as `name`. `key` is the config key, for errors."""
    if not isinstance(name, str) or name not in registry:
        cause = "is missing" if name is None else f"is {name!r}, which this release does not know"
        raise HwrkitError(f"{key} {cause}. {suggest(str(name), registry)}")
    return imported(registry[name])


def imported(path: str) -> Any:
    """Import "package.module:Name", or a whole module if there is no colon."""
    module, _, attribute = path.partition(":")
    return getattr(import_module(module), attribute) if attribute else import_module(module)
