"""Decode a data directory of lines, or a table of their features."""

from collections.abc import Iterator

from hwrkit.document.elements import Line
from hwrkit.errors import located
from hwrkit.feats.batch import Batch
from hwrkit.feats.line_front_end import NormalisedLine
from hwrkit.io.data_dir import DataDir
from hwrkit.io.samples import in_batches
from hwrkit.io.text import to_token
from hwrkit.runners.progress import progress
from hwrkit.system.decoding import Decoded, Request
from hwrkit.system.kinds import CHARACTERS
from hwrkit.system.lines.model import LineModel
from hwrkit.system.pipeline import open_features
from hwrkit.text.words import split_words


def references(data: DataDir) -> dict[str, list[str]]:
    return {key: split_words(text) for key, text in data.transcripts().items()}


def decode(model: LineModel, request: Request) -> Iterator[Decoded]:
    with located(request.model_name):
        if request.reject or request.unit != "log":
            raise model.kind.refusal("--reject" if request.reject else "--unit", CHARACTERS)
    with located(request.words_name or request.model_name):
        decoder = model.decoder(request.pattern, request.words)
    for keys, normalised, frames in _scored(model, request.source):
        readings = model.read_frames(frames, request.count, decoder, normalised)
        for key, matrix, reading in zip(keys, frames, readings, strict=True):
            if request.scores:
                request.scores.write(key, matrix)
            if request.ctm:
                request.ctm.write(_as_ctm(key, reading).encode())
            yield Decoded(key, split_words(reading.text), reading.guesses)


def _scored(
    model: LineModel, source: DataDir | str
) -> Iterator[tuple[list[str], list[NormalisedLine] | None, Batch]]:
    """Yield keys and scores, with the normalised lines if the samples are at hand."""
    if not isinstance(source, DataDir):
        for keys, features in open_features(model, source):
            yield keys, None, model.scorer.score(features)
        return
    entries = progress(source.samples(), "lines", len(source))
    for keys, samples in in_batches(entries, model.system.front_end.batch_samples):
        yield keys, *model.score(samples)


def _as_ctm(key: str, reading: Line) -> str:
    """Write a row of NIST's CTM for each word, with pixels from the left in place of seconds."""
    lines = []
    for word in reading.words:
        across = [x for x, _ in word.polygon] or [0]
        place = f"{min(across):.0f} {max(across) - min(across):.0f}"
        lines.append(f"{key} 1 {place} {to_token(word.text)} {word.confidence:.4f}\n")
    return "".join(lines)
