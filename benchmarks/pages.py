"""Pages to their lines and their text, against kraken's default segmenter and recogniser."""

import io
import sys
from collections.abc import Sequence
from importlib import resources

import numpy as np
import torch
from PIL import Image

import hwrkit
from hwrkit.collection.evaluation.scores import Scores
from hwrkit.corpora.source import Source
from hwrkit.document.elements import Line, Page, regions_of
from hwrkit.document.geometry import exact_polygon
from hwrkit.io.images import is_image_name
from hwrkit.kernels.arrays import Array
from hwrkit.reading.segmenters import open_segmenter

from harness import Row, Workspace, check, corpus, median_seconds, peak_megabytes, timed
from lines import fastest_kraken, import_kraken

PAGES = 2  # since kraken takes most of a minute for each


def kraken_segmenter(workspace: Workspace) -> object:
    """With the weights that it ships."""
    import_kraken(workspace)
    from kraken.lib.vgsl import TorchVGSLModel

    torch.set_num_threads(1)
    return TorchVGSLModel.load_model(resources.files("kraken") / "blla.mlmodel").eval()


def kraken_layout(network: object, page: Image.Image) -> list[dict]:
    """The steps of `blla.segment`, without its regions and their order."""
    from kraken.blla import vec_lines

    height = network.input[2]
    small = page.convert("RGB").resize((page.width * height // page.height, height), Image.LANCZOS)
    with torch.inference_mode():
        pixels = 1 - torch.from_numpy(np.array(small)).permute(2, 0, 1)[None] / 255
        maps = torch.nn.functional.interpolate(network.nn(pixels)[0], size=small.size[::-1])
    classes, scale = network.user_metadata["class_mapping"], np.divide(page.size, small.size)
    grey = np.array(small.convert("L"))
    return vec_lines(maps.sigmoid()[0].numpy(), classes, scale, "horizontal-lr", [], grey, [])


def kraken_lines(network: object, page: Image.Image) -> list[Image.Image]:
    from kraken.containers import BaselineLine, Segmentation
    from kraken.lib.segmentation import extract_polygons

    lines = [
        BaselineLine(id=str(number), baseline=line["baseline"], boundary=line["boundary"])
        for number, line in enumerate(kraken_layout(network, page))
    ]
    layout = Segmentation("baselines", "", "horizontal-lr", False, lines)
    return [image for image, _ in extract_polygons(page, layout)]


def page_vs_kraken(workspace: Workspace) -> Row:
    source, paths = Source(corpus("copiste") / "test.zip"), []
    workspace.folder.mkdir(parents=True, exist_ok=True)
    for name in [name for name in source.members if is_image_name(name)][:PAGES]:
        half = Image.open(io.BytesIO(source.read(name))).convert("RGB")
        paths.append(workspace.folder / f"{name}.jpg")
        half.resize((2 * half.width, 2 * half.height), Image.BICUBIC).save(paths[-1], quality=90)
    segmenter = kraken_segmenter(workspace)
    symbols = len(hwrkit.load("builtin:latin").labels)
    read = fastest_kraken(symbols, [np.zeros((100, 2000), np.uint8)] * 4)
    found = {"ours": [len(hwrkit.read(path).lines) for path in paths], "peer": []}

    def peer() -> None:
        for path in paths:
            lines = kraken_lines(segmenter, Image.open(path))
            found["peer"].append(len(read([np.asarray(each.convert("L")) for each in lines])))

    ours, theirs = median_seconds([lambda: [*map(hwrkit.read, paths)], peer], 1)
    check(np.allclose(*found.values(), rtol=0.3), f"the two find other numbers of lines, {found}")
    memory = peak_megabytes("", f"import hwrkit; hwrkit.read({str(paths[0])!r})")
    row = Row(f"{ours / PAGES:.2f} s", f"{theirs / PAGES:.1f} s", theirs / ours)
    return row.with_notes(f"{memory:.0f} MB", "its recogniser with random weights")


def layout_vs_kraken(workspace: Workspace) -> Row:
    """From a decoded page to baselines and polygons. The line F is the mean of the collections'."""
    network = kraken_segmenter(workspace)
    segmenter = open_segmenter()

    def ours(image: Array, _: Image.Image) -> Sequence[Line]:
        return segmenter.segment(image).page_on(image).lines

    def peer(_: Array, picture: Image.Image) -> Sequence[Line]:
        found = kraken_layout(network, picture)
        return [Line(baseline=exact_polygon(np.array(each["baseline"]))) for each in found]

    seconds = {ours: [], peer: []}
    scores = {ours: [], peer: []}
    for name, truths in workspace.strangers().items():
        pages = {ours: [], peer: []}
        for truth in truths:
            image = truth.image()
            picture = truth.picture()
            for side in pages:
                lines, spent = timed(side, image, picture)
                seconds[side].append(spent)
                found = Page(width=picture.width, height=picture.height, regions=regions_of(lines))
                pages[side].append(truth.compared(truth.page_on(image), found))
        for side in pages:
            scores[side].append(Scores.of(pages[side]).line_f)
        print(f"{name}: line F {scores[ours][-1]:.1f} and {scores[peer][-1]:.1f}", file=sys.stderr)
    sides = (f"{np.mean(seconds[s]):.2f} s, line F {np.mean(scores[s]):.1f}" for s in seconds)
    return Row(*sides, sum(seconds[peer]) / sum(seconds[ours]))
