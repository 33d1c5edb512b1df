"""Open and save the form.yaml whose image is one page of `review`."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from hwrkit.config.files import read_yaml
from hwrkit.config.options import parse_options
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import atomic_write, locked, write_text
from hwrkit.layout.form import FORM_VERSION, TEXT_KEYS, Field
from hwrkit.search.pattern_syntax import parse
from hwrkit.web.guards import ConflictError, field_of
from hwrkit.web.review.proof import Proof, digest


def stored_form(proof: Proof) -> dict[str, Any]:
    """Describe the page's form. Each field has its `name` among its keys."""
    path = _path_of(proof)
    fields = read_yaml(path, TEXT_KEYS).get("fields") if path.exists() else {}
    height, width = proof.grey.shape
    return {
        "fields": [{**keys, "name": name} for name, keys in (fields or {}).items()],
        "version": _version_of(path),
        "saves_to": str(path),
        "width": width,
        "height": height,
    }


def save_form(proof: Proof, fields: list[Any], seen: str) -> None:
    """Save the fields. A file with comments is first copied to NAME.bak, since they would go."""
    named = {}
    for each in fields:
        name = field_of(each, "name", str).strip()
        if not name or name in named or name == "file":
            raise HwrkitError("Give each field a name of its own, other than 'file'.")
        named[name] = {key: value for key, value in each.items() if key != "name" and value}
        if pattern := parse_options(Field, named[name], name).pattern:
            parse(pattern)
    if not named:
        raise HwrkitError("The form has no field. Draw a box around one.")
    path = _path_of(proof)
    image = os.path.relpath(_image_of(proof), path.parent)
    content = {"version": FORM_VERSION, "image": image, "fields": named}
    with locked(path):
        if _version_of(path) != seen:
            raise ConflictError(f"{path} has been changed elsewhere. Reload this page.")
        if path.exists() and b"#" in path.read_bytes():
            with atomic_write(f"{path}.bak") as stream:
                stream.write(path.read_bytes())
        write_text(
            path,
            yaml.safe_dump(content, sort_keys=False, allow_unicode=True, default_flow_style=None),
        )


def _image_of(proof: Proof) -> Path:
    home, member = proof.source.image_file
    if home.is_archive or proof.source.page_count > 1:
        raise HwrkitError("A form's image must be a file of its own. Save this page as one.")
    return Path(home.place(member))


def _path_of(proof: Proof) -> Path:
    """Choose form.yaml, or NAME.form.yaml if that is taken by the form of another image."""
    image = _image_of(proof)
    for path in (proof.path.with_name(name) for name in ("form.yaml", f"{image.stem}.form.yaml")):
        with suppress(HwrkitError, OSError, KeyError, TypeError):
            if not path.exists() or image.samefile(
                path.parent / read_yaml(path, TEXT_KEYS)["image"]
            ):
                return path
    raise HwrkitError(f"{path}: is no form of this image. Move it away.")


def _version_of(path: Path) -> str:
    return digest(path.read_bytes()) if path.exists() else ""
