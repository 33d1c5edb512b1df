"""Write the objects and the pages of a new PDF, by ISO 32000-1, section 7.5."""

import zlib
from collections.abc import Sequence

from hwrkit.kernels.arrays import Array


class PdfFile:
    def __init__(self) -> None:
        self._objects = [_object("/Type /Catalog /Pages 2 0 R"), b""]  # the second lists the pages
        self._pages: list[str] = []

    def add(self, entries: str, stream: bytes | None = None) -> str:
        """Add a dictionary, or a stream, and return the reference to it."""
        self._objects.append(_object(entries, stream))
        return f"{len(self._objects)} 0 R"

    def add_compressed(self, stream: bytes, entries: str = "") -> str:
        return self.add(f"/Filter /FlateDecode {entries}", zlib.compress(stream))

    def add_page(
        self, operators: str, box: Sequence[float], resources: str, rotation: int = 0
    ) -> None:
        """Add a page. `box` is its left, bottom, right and top, in points."""
        entries = (
            f"/Type /Page /Parent 2 0 R /Contents {self.add_compressed(operators.encode())} "
            f"/MediaBox [{' '.join(f'{side:.2f}' for side in box)}] /Rotate {rotation} "
            f"/Resources << {resources} >>"
        )
        self._pages.append(self.add(entries))

    def content(self) -> bytes:
        kids = " ".join(self._pages)
        self._objects[1] = _object(f"/Type /Pages /Kids [{kids}] /Count {len(self._pages)}")
        content = bytearray(b"%PDF-1.5\n%\xe2\xe3\xcf\xd3\n")
        offsets = []
        for number, body in enumerate(self._objects, 1):
            offsets.append(f"{len(content):010} 00000 n \n")
            content += b"%d 0 obj\n%b\nendobj\n" % (number, body)
        size = len(self._objects) + 1
        ending = f"xref\n0 {size}\n0000000000 65535 f \n{''.join(offsets)}"
        ending += f"trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{len(content)}\n%%EOF\n"
        return bytes(content) + ending.encode()


def spelled_matrix(matrix: Array) -> str:
    """Spell a 3 x 3 matrix as the six operands of `cm` and `Tm`."""
    return " ".join(f"{value:.4f}" for value in matrix[:2].T.flat)


def _object(entries: str, stream: bytes | None = None) -> bytes:
    if stream is None:
        return f"<< {entries} >>".encode()
    return f"<< {entries} /Length {len(stream)} >>\nstream\n".encode() + stream + b"\nendstream"
