"""What the HTML reports share."""

import base64
import io
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from PIL import Image

from hwrkit.confidence.intervals import wilson_interval
from hwrkit.kernels.arrays import Array


class Rate(NamedTuple):
    """The errors of a decode, a label or a writer."""

    name: str
    errors: int
    samples: int

    @property
    def share(self) -> float:
        return self.errors / max(self.samples, 1)

    @property
    def interval(self) -> tuple[float, float]:
        return wilson_interval(self.errors, self.samples)


def render(template: str, **values: object) -> str:
    """Fill in one of this package's templates. Users' text is escaped."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    environment.filters["percent"] = lambda share: f"{100 * share:.2f}%"
    return environment.get_template(template).render(**values)


def as_png(image: Array) -> str:
    """Encode an image as PNG in base 64, for a data URL."""
    buffer = io.BytesIO()
    Image.fromarray(image).save(buffer, "PNG")
    return base64.b64encode(buffer.getvalue()).decode()
