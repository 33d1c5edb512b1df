"""Strangers' lines and pages to their text, against RapidOCR, with Tesseract beside it."""

import sys
from collections.abc import Callable

from peers import PEERS, shown

from hwrkit.api.pages import page_reader
from hwrkit.collection.evaluation.comparing import Comparison, of_true_lines
from hwrkit.collection.evaluation.scores import Scores
from hwrkit.collection.evaluation.truths import Truth, list_truths
from hwrkit.document.cropping import cut_line
from hwrkit.document.lighting import ready_to_cut
from hwrkit.reading.pages import PageReader

from harness import Row, Workspace, corpus, debian_packages, peak_megabytes, timed
from lines import install

RAPIDOCR = ("rapidocr==3.10.0", "opencv-python-headless", "pyclipper", "omegaconf", "colorlog")
FOR_ITS_IMPORTS = ("six", "requests", "urllib3", "idna", "certifi", "charset-normalizer")

Trial = Callable[[PageReader, Truth], tuple[Comparison, float]]  # which gives the seconds too


def readers(workspace: Workspace) -> dict[str, PageReader]:
    for requirement in (*RAPIDOCR, *FOR_ITS_IMPORTS):
        install(workspace, requirement)
    debian_packages("tesseract-ocr", "tesseract-ocr-fra")
    return {"hwrkit": page_reader(None), **{name: make() for name, make in PEERS.items()}}


def raced(
    sides: dict[str, PageReader], sets: dict[str, list[Truth]], trial: Trial, score: str
) -> Row:
    """The sides take turns at each page, after one that is not timed. The times are of a page."""
    first = next(iter(sets.values()))[0]
    for reader in sides.values():
        trial(reader, first)
    seconds = dict.fromkeys(sides, 0.0)
    errors = {side: [] for side in sides}
    for name, truths in sets.items():
        results = [[trial(reader, truth) for reader in sides.values()] for truth in truths]
        for side, own in zip(sides, zip(*results, strict=True), strict=True):
            seconds[side] += sum(spent for _, spent in own)
            errors[side].append(
                f"{name} {getattr(Scores.of([page for page, _ in own]), score):.1f}%"
            )
    pages = sum(map(len, sets.values()))
    ours, rapid, tesseract = (
        f"{seconds[side] / pages:.2f} s a page, wrong: {', '.join(errors[side])}" for side in sides
    )
    print(f"tesseract: {tesseract}", file=sys.stderr)
    return Row(ours, rapid, seconds["rapidocr"] / seconds["hwrkit"])


def line_vs_rapidocr(workspace: Workspace) -> Row:
    """A call gets the true lines of a page, which are cut out already."""

    def trial(reader: PageReader, truth: Truth) -> tuple[Comparison, float]:
        image = truth.image()
        lines = [line for line in truth.page_on(image).lines if line.text]
        lit = ready_to_cut(image)
        crops = [cut_line(lit, line).image for line in lines]
        read, seconds = timed(lambda: [*reader.recogniser.read(crops)])
        return Comparison(name=truth.name, true_lines=of_true_lines(lines, read)[0]), seconds

    return raced(readers(workspace), workspace.strangers(), trial, "line_cer")


def page_vs_rapidocr(workspace: Workspace) -> Row:
    """From a file to its text. The memory is the peak on the largest page, above bare Python."""

    def trial(reader: PageReader, truth: Truth) -> tuple[Comparison, float]:
        image, decoding = timed(truth.image)
        peer, in_colour = timed(shown, reader, truth)
        found, reading = timed(peer.read, image)
        seconds = reading + (decoding if peer is reader else in_colour)
        return truth.compared(truth.page_on(image), found), seconds

    sets = {**workspace.strangers(), "photos": list_truths([str(corpus("everyday") / "photos")])}
    row = raced(readers(workspace), sets, trial, "page_cer")
    largest = max(
        (each for truths in sets.values() for each in truths), key=lambda t: t.image().size
    )
    source, member = largest.source.image_file
    path = source.place(member)
    works = (
        f"import hwrkit; hwrkit.read({path!r})",
        f"import peers, PIL.Image; [*peers.RapidOcr().lines_of_page(PIL.Image.open({path!r}))]",
    )
    setup = f"import sys; sys.path[:] = {sys.path!r}"
    return row.with_notes(*(f"{peak_megabytes(setup, work):.0f} MB" for work in works))
