"""The public functions for collections of pages."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from hwrkit.api.model import Model, load
from hwrkit.api.pages import page_reader, paths_of, raise_error, read_one, segmenter_of
from hwrkit.collection.evaluation.scores import Scores
from hwrkit.collection.evaluation.truths import list_truths
from hwrkit.collection.exporting import Export, format_for
from hwrkit.collection.learning.aligning import aligned
from hwrkit.document.elements import Page
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.search.spotting.transcripts import DEPTH

Paths = StrPath | Iterable[StrPath]


def export(
    sources: Paths,
    *,
    output: StrPath | None = None,
    join: StrPath | None = None,
    format: str | None = None,
    dehyphenate: bool = False,
) -> int:
    """Write the stored text of pages in another format, as `hwrkit export` does.

    Args:
        sources: Files of results, or folders or archives of them. A PDF also needs the images.
        output: A folder, for a file of each page.
        join: One file for all of them, in natural order.
        format: As for `Page.save`. By default it is that of `join`'s suffix, or text.
        dehyphenate: Whether to join the words that a hyphen splits, in text and PDF.

    Returns:
        How many of the lines nobody has checked.

    Raises:
        HwrkitError: Nothing is stored there, or a file is in the way that hwrkit did not write.

    Example:
        >>> unchecked = hwrkit.export("letters/", join="letters.pdf")
    """
    if (output is None) == (join is None):
        raise HwrkitError("output is a folder of files, and join one file. Give one of them.")
    pages = Export(paths_of(sources), format_for(format, join), dehyphenate)
    if join is not None:
        pages.save_joined(Path(join))
    if output is not None:
        pages.save_each(Path(output), raise_error)
    return pages.unchecked


def evaluate(
    truths: Paths,
    model: Model | StrPath | None = None,
    *,
    results: StrPath | None = None,
    segmenter: Model | StrPath | None = None,
    language: str | None = None,
) -> Scores:
    """Score a model, or stored results, against true pages, as `hwrkit evaluate` does.

    Args:
        truths: ALTO or PAGE files, or images with NAME.txt or NAME.csv, or folders of them.
        model: As for `read`.
        results: A folder of any program's results, to score in place of a model.
        segmenter: As for `read`.
        language: As for `read`.

    Returns:
        The `Scores`, which print as a table.

    Raises:
        HwrkitError: There is no true page, or one cannot be read.

    Example:
        >>> print(hwrkit.evaluate("corrected/", "hand.mdl"))
    """
    if results is None:
        reader = page_reader(model, segmenter, language)
        return Scores.of(
            [each.compared_with_model(reader) for each in list_truths(paths_of(truths))]
        )
    if model is not None:
        raise HwrkitError("results are scored as they are. Leave out the model.")
    listed = list_truths(paths_of(truths), Path(results))
    return Scores.of([each.compared_with_results(Path(results)) for each in listed])


def align_text(
    page: Any,
    transcript: str,
    model: Model | StrPath | None = None,
    *,
    segmenter: Model | StrPath | None = None,
) -> Page:
    """Lay a page's plain transcript on its lines.

    Args:
        page: As for `read`.
        transcript: Its text. It may lack line breaks and lines, and have some that the page lacks.
        model: As for `read`.
        segmenter: As for `read`.

    Returns:
        The `Page`. A line that is sure of its text `is_checked`, and one that the transcript
        leaves out has none.

    Raises:
        HwrkitError: The page cannot be read, or the transcript is of another.

    Example:
        >>> hwrkit.align_text("letter.jpg", text).save("letter.xml")
    """
    return aligned(read_one(page_reader(model, segmenter).with_depth(DEPTH), page), transcript)


def train_on_pages(
    sources: Paths,
    start: Model | StrPath = "builtin:latin",
    *,
    minutes: float | None = None,
    self_train: bool = False,
    segmenter: Model | StrPath | None = None,
    settings: Mapping[str, object] | None = None,
) -> Model:
    """Fine-tune a model for lines on whole pages, as `hwrkit train --from` does.

    Args:
        sources: Images with their ALTO or PAGE files or with NAME.txt, or folders of them.
        start: The model to go on from, or its path.
        minutes: About how long to take. The default is 5.
        self_train: Whether to learn the pages without a text too, from their surest readings.
        segmenter: As for `read`.
        settings: As for `train`.

    Returns:
        A `LineRecogniser`.

    Raises:
        HwrkitError: A page cannot be read, or no line can be given its text.

    Example:
        >>> hwrkit.train_on_pages("letters/", self_train=True).save("hand.mdl")
    """
    from hwrkit.collection.learning.rounds import PageTraining  # late, as in `train`

    origin = start if isinstance(start, Model) else load(start)
    training = PageTraining(None, settings or {}, minutes, self_train)
    return Model(training.run(paths_of(sources), origin.trained, segmenter_of(segmenter)))
