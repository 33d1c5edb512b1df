"""A plugin that makes hwrkit OCRmyPDF's engine, in the place of Tesseract.

    ocrmypdf --plugin hwrkit.ocrmypdf in.pdf out.pdf

`--hwrkit-model` names another model than builtin:latin.
"""

from argparse import ArgumentParser
from functools import cache
from pathlib import Path
from typing import Any

from ocrmypdf import OcrEngine, OrientationConfidence, hookimpl
from ocrmypdf.exceptions import BadArgsError

from hwrkit.api.model import Model, load
from hwrkit.api.pages import read
from hwrkit.document.elements import Page
from hwrkit.document.geometry import upright_turn
from hwrkit.errors import HwrkitError
from hwrkit.version import VERSION

DEFAULT_MODEL = "builtin:latin"
SURE_ORIENTATION = 100.0  # on Tesseract's scale, from 14 on which OCRmyPDF turns a page


class HwrkitEngine(OcrEngine):
    @staticmethod
    def version() -> str:
        return VERSION

    @staticmethod
    def creator_tag(options: Any) -> str:
        return f"hwrkit {VERSION}"

    def __str__(self) -> str:
        return f"hwrkit {VERSION}"

    @staticmethod
    def languages(options: Any) -> set[str]:
        """Accept any, since each page tells its own."""
        return set(options.languages)

    @staticmethod
    def get_orientation(input_file: Path, options: Any) -> OrientationConfidence:
        page = _read(input_file, options)
        turn = upright_turn(line.baseline for line in page.lines)
        return OrientationConfidence(-turn % 360, SURE_ORIENTATION if page.lines else 0.0)

    @staticmethod
    def generate_hocr(input_file: Path, output_hocr: Path, output_text: Path, options: Any) -> None:
        page = _read(input_file, options)
        page.save(output_hocr, "hocr")
        page.save(output_text, "text")

    @staticmethod
    def generate_pdf(input_file: Path, output_pdf: Path, output_text: Path, options: Any) -> None:
        raise BadArgsError("hwrkit has no sandwich renderer. Drop --pdf-renderer.")


@hookimpl
def initialize(plugin_manager: Any) -> None:
    """Keep Tesseract's plugin from looking for its program. Its options stay, which others use."""
    for hook in (plugin_manager.hook.check_options, plugin_manager.hook.validate):
        for each in hook.get_hookimpls():
            if each.plugin_name.endswith("tesseract_ocr"):
                each.function = lambda *_: None


@hookimpl
def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--hwrkit-model", default=DEFAULT_MODEL, help="a model for lines")


@hookimpl
def check_options(options: Any) -> None:
    try:
        _model(_model_name(options))
    except (HwrkitError, OSError) as error:
        raise BadArgsError(str(error)) from None


@hookimpl
def get_ocr_engine() -> OcrEngine:
    return HwrkitEngine()


def _read(path: Path, options: Any) -> Page:
    return read(path, _model(_model_name(options)))


def _model_name(options: Any) -> str:
    return str(getattr(options, "hwrkit_model", None) or DEFAULT_MODEL)


@cache
def _model(name: str) -> Model:
    return load(name)
