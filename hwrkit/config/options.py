"""Turn a config section into a frozen dataclass, checking each key against its annotation."""

import dataclasses
import math
import types
import typing
from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, TypeVar

from hwrkit.errors import HwrkitError, located, suggest

T = TypeVar("T")


class Between(NamedTuple):
    """Inclusive limits of a number, as in `Annotated[int, Between(1, 48)]`."""

    low: float
    high: float


class CommandLineSettings(dict[str, Any]):
    """Dotted keys and their values that came from --set, and not from a Python caller."""


def origin_of(settings: object) -> str:
    """Name what an error blames for a bad value among some overrides."""
    from_python = isinstance(settings, Mapping) and not isinstance(settings, CommandLineSettings)
    return "settings" if from_python else "--set"


def parse_options(kind: type[T], values: object, section: str) -> T:
    """Build the dataclass `kind` from `values`. `section` names them in errors."""
    if not isinstance(values, Mapping):
        raise HwrkitError(f"{section} is {values!r}. Give it indented 'key: value' lines.")
    hints = typing.get_type_hints(kind, include_extras=True)
    known = [field.name for field in dataclasses.fields(kind)]  # type: ignore[arg-type]
    for key in values:
        if key not in known:
            raise HwrkitError(f"unknown key {section}.{key}. {suggest(str(key), known)}")
    parsed = {key: _parse(hints[key], value, f"{section}.{key}") for key, value in values.items()}
    with located(section):
        return kind(**parsed)


def changed_options(options: Any) -> dict[str, Any]:
    """Collect the fields of a dataclass that differ from their defaults."""
    values = ((field, getattr(options, field.name)) for field in dataclasses.fields(options))
    return {field.name: _plain(value) for field, value in values if value != field.default}


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [*map(_plain, value)]
    return changed_options(value) if dataclasses.is_dataclass(value) else value


def _parse(hint: Any, value: object, key: str) -> Any:
    if hasattr(value, "tolist"):  # one of NumPy's numbers or arrays, as a grid search gives
        value = value.tolist()
    origin = typing.get_origin(hint)
    arguments = typing.get_args(hint)
    if origin in (typing.Union, types.UnionType):  # only ever `X | None`
        return None if value is None else _parse(arguments[0], value, key)
    if origin is Annotated:
        number = _parse(arguments[0], value, key)
        low, high = arguments[1]
        if not low <= number <= high:
            raise HwrkitError(f"{key} is {number}. Use a value from {low} to {high}.")
        return number
    if origin is Literal:
        if value not in arguments:
            raise HwrkitError(f"{key} is {value!r}. {suggest(str(value), arguments)}")
        return value
    if origin is tuple:
        items = value if isinstance(value, list | tuple) else [value]
        return tuple(_parse(arguments[0], item, key) for item in items)
    if origin is dict:
        if not isinstance(value, dict):
            raise HwrkitError(f"{key} holds {value!r}. Give it indented 'key: value' lines.")
        return value
    if dataclasses.is_dataclass(hint):
        return parse_options(typing.cast(type, hint), value, key)
    return _parse_scalar(hint, value, key)


def _parse_scalar(kind: type, value: object, key: str) -> object:
    if kind is float and type(value) in (int, float, str):
        try:
            # YAML 1.1 takes 1e-5 for text.
            if math.isfinite(number := float(str(value))):
                return number
        except ValueError:
            pass
    elif type(value) is kind:
        return value
    wanted = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}[kind]
    raise HwrkitError(f"{key} is {value!r}. Use {wanted}.")
