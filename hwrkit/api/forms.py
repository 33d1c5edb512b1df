"""The public class for forms."""

import os
from typing import Any

from hwrkit.document.elements import Guess
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.io.given import as_sample, file_content
from hwrkit.io.images import ScanFile
from hwrkit.io.samples import Ink
from hwrkit.reading.forms import FormReader


class Form:
    """An empty form with its fields, which reads filled-in copies. Threads may share one.

    Args:
        path: The form's YAML file.
        model: The path of the model for the fields that name none.

    Raises:
        HwrkitError: The file, its image or one of its models is wrong.

    Example:
        >>> form = hwrkit.Form("form.yaml")
    """

    def __init__(self, path: StrPath, model: StrPath = "builtin:latin") -> None:
        self._reader = FormReader(os.fspath(path), os.fspath(model))

    def read(self, scan: Any) -> dict[str, Guess]:
        """Read the fields of one filled-in copy.

        Args:
            scan: An image, or a file of one page as a path, as bytes or open for them.

        Returns:
            The (label, confidence) of each field, by its name. A tick is "true" or "false".

        Raises:
            HwrkitError: The scan cannot be decoded, has several pages, or is not of this form.

        Example:
            >>> text, confidence = form.read("scan.jpg")["name"]
        """
        if (content := file_content(scan)) is not None:
            file = ScanFile(content, str(scan) if isinstance(scan, str | os.PathLike) else "scan")
            if len(file) > 1:
                raise HwrkitError(f"{file.name}: has {len(file)} pages. Give each alone.")
            return self._reader.read(file.grey(0))
        if isinstance(image := as_sample(scan, is_page=True), Ink):
            raise HwrkitError("scan is ink. Give an image.")
        return self._reader.read(image)
