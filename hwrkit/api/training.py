"""The public function `train`."""

from collections.abc import Iterable, Mapping
from typing import Any

from hwrkit.api.model import Model, load
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath
from hwrkit.system.kinds import LINES


def train(
    samples: Iterable[Any],
    labels: Iterable[str],
    preset: StrPath | None = None,
    settings: Mapping[str, object] | None = None,
    writers: Iterable[str] | None = None,
    *,
    minutes: float | None = None,
    start: Model | StrPath | None = None,
    lm_text: str | None = None,
) -> Model:
    """Train a model on characters or on lines, as `hwrkit train` does.

    Args:
        samples: Images or ink, but not both.
        labels: The class or the transcript of each sample.
        preset: A preset's name or a YAML file. By default the samples and the labels choose one.
        settings: New values for its keys, as in {"model.gaussians": 8}.
        writers: Who wrote each sample. Whole writers are then held out for the calibration.
        minutes: For lines, about how long to take.
        start: For lines, a model or its path to fine-tune.
        lm_text: For lines, running text for the language model.

    Returns:
        A `CharacterRecogniser` or a `LineRecogniser`.

    Raises:
        HwrkitError: The samples and the labels do not pair up, or a setting is wrong.

    Example:
        >>> model = hwrkit.train(line_images, texts, start="builtin:latin", minutes=5)
    """
    # Training is imported late, so that recognition starts without YAML and kaldiio.
    from hwrkit.io.data_dir import in_memory
    from hwrkit.training.presets import choose_system, wanted_kind
    from hwrkit.training.trainer import train_in_memory

    if start is not None and not isinstance(start, Model):
        start = load(start)
    origin = start.trained if start else None
    if origin and origin.kind is not LINES:
        raise origin.kind.refusal("start", LINES)
    kind = wanted_kind(preset, origin)
    data = in_memory(samples, labels, writers, kind.has_transcripts if kind else None, lm_text)
    if lm_text and not data.has_lines:
        raise HwrkitError("the labels are classes, and lm_text is for lines. Leave it out.")
    system = choose_system(data, preset, settings or {}, minutes, origin)
    return Model(train_in_memory(system, data, origin))
