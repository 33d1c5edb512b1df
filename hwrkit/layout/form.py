"""A form's YAML file: the image of the empty form, and its named boxes."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, Self

from hwrkit.config.files import read_yaml
from hwrkit.config.options import Between, parse_options
from hwrkit.errors import HwrkitError, located, suggest
from hwrkit.io.atomic import StrPath
from hwrkit.io.images import decode_image
from hwrkit.kernels.arrays import Array

FORM_VERSION = 1
_KEYS = ("version", "image", "fields")
TEXT_KEYS = ("image", "model", "pattern", "words")


@dataclass(frozen=True)
class Field:
    """docs/forms.md explains each key."""

    box: tuple[Annotated[float, Between(0, 1e6)], ...] = ()  # left, top, width, height
    type: Literal["text", "tick"] = "text"
    model: str | None = None
    pattern: str | None = None
    words: str | None = None
    letters: Annotated[int, Between(1, 500)] | None = None

    def __post_init__(self) -> None:
        if len(self.box) != 4 or min(self.box[2:]) < 4:
            raise HwrkitError("box is not [left, top, width, height] in pixels. Correct it.")
        if self.type == "tick" and (self.model or self.pattern or self.words or self.letters):
            raise HwrkitError("a tick box has no model, pattern, words or letters. Remove them.")


class Form(NamedTuple):
    """The paths of its fields are ready to open."""

    image: Array
    fields: dict[str, Field]

    @classmethod
    def read(cls, path: StrPath) -> Self:
        content = read_yaml(Path(path), TEXT_KEYS)
        folder = Path(path).parent
        with located(path):
            _check_keys(content)
            fields = {
                str(name): parse_options(Field, keys, f"fields.{name}")
                for name, keys in content["fields"].items()
            }
        image_path = folder / str(content["image"])
        image = decode_image(image_path.read_bytes(), str(image_path))
        for name, field in fields.items():
            left, top, width, height = field.box
            if left + width > image.shape[1] or top + height > image.shape[0]:
                raise HwrkitError(f"{path}: the box of {name} leaves the image. Correct it.")
            model = field.model
            words = field.words and str(folder / field.words)
            if model and not model.startswith("builtin:"):
                model = str(folder / model)
            fields[name] = replace(field, model=model, words=words)
        return cls(image, fields)


def _check_keys(content: object) -> None:
    keys = content if isinstance(content, dict) else {}
    if str(version := keys.get("version", FORM_VERSION)) != str(FORM_VERSION):
        raise HwrkitError(
            f"form format {version} is not the {FORM_VERSION} of this release. Upgrade hwrkit."
        )
    if unknown := [key for key in keys if key not in _KEYS]:
        raise HwrkitError(f"unknown key {unknown[0]}. {suggest(str(unknown[0]), _KEYS)}")
    if not (keys.get("image") and keys.get("fields") and isinstance(keys["fields"], dict)):
        raise HwrkitError(
            "not a form. Give it an 'image', and 'fields' with a 'box' for each name."
        )
