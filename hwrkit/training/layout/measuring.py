"""Measure a layout model on a data directory of pages."""

from dataclasses import replace
from functools import reduce

from hwrkit.feats.page_pixels import as_scan
from hwrkit.io.data_dir import DataDir
from hwrkit.layout.scores import LineMatches, match_lines
from hwrkit.layout.tracks import usual_height
from hwrkit.system.layout.model import LayoutCalibration, LayoutModel
from hwrkit.training.layout.labels import labels_of


def calibrated(model: LayoutModel, dev: DataDir) -> LayoutModel:
    """Measure the line F on pages whose lines are all known, and keep it in the model."""
    matches = []
    for key, image in dev.samples():
        labels = labels_of(dev, key)
        if labels.tracks and not labels.is_partial:
            found = [track.points for track in model.segmenter.tracks(as_scan(image))]
            true = [track.points for track in labels.tracks]
            matches.append(match_lines(found, true, usual_height(labels.tracks)))
    total = reduce(LineMatches.plus, matches, LineMatches())
    return replace(model, calibration=LayoutCalibration(len(matches), total.true, total.f))
