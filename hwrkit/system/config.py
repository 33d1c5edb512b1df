"""Read a system from its YAML file. Recognition does not, and so starts without PyYAML."""

from collections.abc import Mapping
from typing import Any

from hwrkit.config.files import Overrides, overridden, parse_overrides, read_config
from hwrkit.config.options import origin_of
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.system.base import BaseSystem
from hwrkit.system.kinds import kind_of_config


def read_system(
    path: StrPath, overrides: Overrides = (), defaults: Mapping[str, object] | None = None
) -> BaseSystem:
    """Read a system of any kind.

    `path` is a file or `preset:NAME`. `defaults` override it, and `overrides` them.

    An error blames the overrides if the config is sound without them, or if it names one.
    """
    base = read_config(path, defaults or {})
    settings = overrides if isinstance(overrides, Mapping) else parse_overrides(overrides)
    config = overridden(base, settings)
    try:
        return _parsed(config)
    except HwrkitError as error:
        is_theirs = any(key in str(error) for key in settings) or (settings and _is_sound(base))
        raise HwrkitError(f"{origin_of(settings) if is_theirs else path}: {error}") from None


def _parsed(config: Mapping[str, Any]) -> BaseSystem:
    return kind_of_config(config).system_class.parse(config)


def _is_sound(config: Mapping[str, Any]) -> bool:
    try:
        return bool(_parsed(config))
    except HwrkitError:
        return False
