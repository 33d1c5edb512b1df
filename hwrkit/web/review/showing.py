"""What the browser gets of a page: its lines, its pictures, and the other readings of a word."""

import io
import math
from typing import Any

import numpy as np
from PIL import Image
from rapidfuzz.distance import Levenshtein

from hwrkit.document.cropping import cut_line
from hwrkit.document.elements import Line, Page
from hwrkit.document.geometry import as_points, as_polygon, box_polygon
from hwrkit.kernels.arrays import Array
from hwrkit.system.lines.model import LineModel
from hwrkit.text.words import split_words
from hwrkit.web.review.correcting import names_of, version_of, words_of
from hwrkit.web.review.proof import Proof, content_of, digest
from hwrkit.web.review.shaping import turn_of

MIN_SURE_CONFIDENCE = 0.8  # a word below it is marked as doubtful
SURROUNDINGS = 0.8  # of a line's height, on each side
READINGS = 5  # of a word
_RIVALS = 40  # of its line, among which they are sought


def described(proof: Proof, page: Page) -> dict[str, Any]:
    """Describe a page. `doubtful` has the numbers of a line's words, and a cell those of lines."""
    places = {id(line): index for index, line in enumerate(page.lines)}
    return {
        "key": proof.key,
        "version": digest(content_of(page)),
        "width": page.width,
        "height": page.height,
        "turn": turn_of(page),
        "saves_to": str(proof.path),
        "lines": [*map(_line, names_of(page), page.lines)],
        "tables": [
            [
                {
                    "id": each.id,
                    "cell": each.cell,
                    "corners": as_polygon(_corners(Line(polygon=each.polygon), -turn_of(page))),
                    "lines": [places[id(line)] for part in each.walk() for line in part.lines],
                }
                for each in table.regions
                if each.cell and each.polygon
            ]
            for table in page.tables
        ],
    }


def line_picture(proof: Proof, line: Line, has_surroundings: bool = False) -> bytes:
    if has_surroundings:
        corners = _corners(line)
        down = SURROUNDINGS * (corners[3] - corners[0])
        along = np.array([down[1], -down[0]])
        wider = corners + np.array([-down - along, along - down, down + along, down - along])
        line = Line(polygon=as_polygon(wider), baseline=line.baseline)
    return as_jpeg(Image.fromarray(cut_line(proof.lit, line).image))


def as_jpeg(image: Image.Image, side: int | None = None) -> bytes:
    """Encode an image, shrunk to that longer side."""
    if side and max(image.size) > side:
        size = [max(round(each * side / max(image.size)), 1) for each in image.size]
        image = image.resize((size[0], size[1]), reducing_gap=1.5)
    image.save(stream := io.BytesIO(), "JPEG", quality=88)
    return stream.getvalue()


def other_readings(model: LineModel, lit: Array, line: Line, text: str, word: int) -> list[str]:
    """List what the line's best readings have in the place of one word of its text."""
    reading = next(model.read([cut_line(lit, line).image], _RIVALS, with_places=False))
    words = split_words(text)
    found = []
    for guess in reading.guesses if 0 <= word < len(words) else ():
        others = split_words(guess.label)
        blocks = [*Levenshtein.opcodes(words, others)]
        for number, block in enumerate(blocks):
            if block.tag == "replace" and block.src_start <= word < block.src_end:
                near = (each.tag for each in blocks[max(number - 1, 0) : number + 2])
                if not {"insert", "delete"}.intersection(near):  # or it would be half of a word
                    found.append(others[block.dest_start + word - block.src_start])
    return [*dict.fromkeys(found)][:READINGS]


def _line(name: str, line: Line) -> dict[str, Any]:
    doubts = (word.confidence < MIN_SURE_CONFIDENCE for word in words_of(line))
    return {
        "id": name,
        "version": version_of(line),
        "text": line.text,
        "direction": line.direction,
        "polygon": as_polygon(as_points(line.polygon)),
        "corners": as_polygon(_corners(line)),
        "doubtful": [] if line.is_checked else np.flatnonzero([*doubts]).tolist(),
        "checked": line.is_checked,
    }


def _corners(line: Line, degrees: float = 0) -> Array:
    """Find the box around a line that runs along its baseline, or else at that angle."""
    angle = math.radians(degrees)
    if line.baseline:
        angle = math.atan2(*np.subtract(line.baseline[-1], line.baseline[0])[::-1])
    turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    level = as_points(line.polygon) @ turn
    return box_polygon(*level.min(axis=0), *level.max(axis=0)) @ turn.T
