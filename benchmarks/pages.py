"""A page at 300 dpi to its text, against kraken's default segmenter and recogniser."""

import io
from importlib import resources

import numpy as np
from PIL import Image

import hwrkit
from hwrkit.corpora.source import Source
from hwrkit.io.images import is_image_name

from harness import Row, Workspace, check, corpus, median_seconds, peak_megabytes
from lines import fastest_kraken, import_kraken

PAGES = 2  # since kraken takes most of a minute for each


def kraken_lines(network: object, page: Image.Image) -> list[Image.Image]:
    """The steps of `blla.segment` and `extract_polygons`, without its regions and their order."""
    import torch
    from kraken.blla import vec_lines
    from kraken.containers import BaselineLine, Segmentation
    from kraken.lib.segmentation import extract_polygons

    height = network.input[2]
    small = page.convert("RGB").resize((page.width * height // page.height, height), Image.LANCZOS)
    with torch.inference_mode():
        pixels = 1 - torch.from_numpy(np.array(small)).permute(2, 0, 1)[None] / 255
        maps = torch.nn.functional.interpolate(network.nn(pixels)[0], size=small.size[::-1])
    classes, scale = network.user_metadata["class_mapping"], np.divide(page.size, small.size)
    grey = np.array(small.convert("L"))
    found = vec_lines(maps.sigmoid()[0].numpy(), classes, scale, "horizontal-lr", [], grey, [])
    lines = [
        BaselineLine(id=str(number), baseline=line["baseline"], boundary=line["boundary"])
        for number, line in enumerate(found)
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
    import_kraken(workspace)
    from kraken.lib.vgsl import TorchVGSLModel

    segmenter = TorchVGSLModel.load_model(resources.files("kraken") / "blla.mlmodel").eval()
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
    return Row(f"{ours / PAGES:.2f} s, {memory:.0f} MB", f"{theirs / PAGES:.1f} s", theirs / ours)
