"""Read a system's YAML file, with what it extends and what the command line overrides."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from hwrkit.config.options import CommandLineSettings
from hwrkit.errors import HwrkitError, suggest
from hwrkit.io.atomic import StrPath
from hwrkit.io.text import read_text

_PRESET_FOLDER = Path(__file__).with_name("presets")
PRESETS = sorted(path.stem for path in _PRESET_FOLDER.glob("*.yaml"))

_TAG = "tag:yaml.org,2002:"
_GUESSED_TAGS = [_TAG + name for name in ("bool", "int", "float", "timestamp")]

Overrides = Iterable[str] | Mapping[str, object]


class _StrictLoader(yaml.SafeLoader):
    """PyYAML keeps the last of two equal keys, and expands aliases without limit.

    It also takes the key `no` for False, and `010` for 8.
    """

    as_written: Sequence[str] = ()  # the keys whose values are text too

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.check_event(yaml.AliasEvent):
            raise yaml.MarkedYAMLError(None, None, "aliases are not supported", self.get_mark())
        return super().compose_node(parent, index)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, value in node.value:
            for each in (key, value) if key.value in self.as_written else (key,):
                if each.tag in _GUESSED_TAGS or (each is key and each.tag == f"{_TAG}null"):
                    each.tag = f"{_TAG}str"
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(None, None, f"{key.value} is set twice", key.start_mark)
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def read_config(path: StrPath, overrides: Overrides = ()) -> dict[str, Any]:
    """Read a config, with what it extends.

    An override is a dotted key and its value, or `section.key=value` with the value in YAML.
    """
    return overridden(_read_config(_resolve(os.fspath(path), Path()), ()), overrides)


def overridden(config: dict[str, Any], overrides: Overrides) -> dict[str, Any]:
    """Make a copy with the overrides applied."""
    value: Any
    settings = overrides if isinstance(overrides, Mapping) else parse_overrides(overrides)
    for dotted, value in settings.items():
        for key in reversed(dotted.split(".")):
            value = {key: value}
        config = _merged(config, value)
    return config


def preset_path(name: str) -> Path:
    if name not in PRESETS:
        raise HwrkitError(f"{name}: is neither a preset nor a file. {suggest(name, PRESETS)}")
    return _PRESET_FOLDER / f"{name}.yaml"


def path_of_preset(preset: StrPath) -> StrPath:
    """Find the file of what `--preset` names, which is one of PRESETS or a path."""
    return preset if preset not in PRESETS and Path(preset).exists() else preset_path(str(preset))


def _resolve(name: str, folder: Path) -> Path:
    return (
        preset_path(name.removeprefix("preset:")) if name.startswith("preset:") else folder / name
    )


def parse_overrides(overrides: Iterable[str]) -> CommandLineSettings:
    """Parse `section.key=value` into a mapping of dotted keys, with each value read as YAML."""
    values = CommandLineSettings()
    for override in overrides:
        dotted, equals, text = override.partition("=")
        if not equals or "." not in dotted:
            raise HwrkitError(f"--set {override}: not section.key=value. Try --set model.alpha=1.")
        values[dotted] = _parse_yaml(text, f"--set {dotted}", Path())
    return values


def read_yaml(path: Path, text_keys: Sequence[str] = ()) -> Any:
    """Read a YAML file. The values of `text_keys` stay as they are written, as all keys do."""
    return _parse_yaml(read_text(path), path, path.parent, text_keys)


def _read_config(path: Path, children: tuple[Path, ...]) -> dict[str, Any]:
    if path.resolve() in children:
        raise HwrkitError(f"{path}: extends itself. Remove one 'extends' line.")
    config = read_yaml(path)
    if not isinstance(config, dict):
        raise HwrkitError(f"{path}: not a config. It needs the sections 'features' and 'model'.")
    return _extended(config, path, children)


def _extended(config: dict[str, Any], path: Path, children: tuple[Path, ...]) -> dict[str, Any]:
    """Merge a config into the one that it extends. The members of a fusion are configs too."""
    fusion = config.get("fusion")
    if isinstance(fusion, dict) and isinstance(members := fusion.get("members"), list):
        fusion["members"] = [
            _extended(m, path, children) if isinstance(m, dict) else m for m in members
        ]
    if "extends" not in config:
        return config
    parent = _resolve(str(config.pop("extends")), path.parent)
    if not parent.is_file():
        raise HwrkitError(f"{path}: extends {parent}, which is missing. Correct the path.")
    return _merged(_read_config(parent, (*children, path.resolve())), config)


def _parse_yaml(text: str, place: object, folder: Path, text_keys: Sequence[str] = ()) -> Any:
    """Parse YAML strictly. `!file NAME` stands for the text of that file in `folder`."""

    class Loader(_StrictLoader):
        as_written = text_keys

    Loader.add_constructor("!file", lambda _, node: read_text(folder / str(node.value)))
    try:
        return yaml.load(text, Loader)
    except HwrkitError:
        raise
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        cause = getattr(error, "problem", None) or str(error).partition("\n")[0]
        raise HwrkitError(f"{place}{line}: {cause}. Correct the YAML.") from None


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(base)
    for key, value in changes.items():
        both_sections = isinstance(value, dict) and isinstance(base.get(key), dict)
        result[key] = _merged(base[key], value) if both_sections else value
    return result
