"""Draw the example's empty form, fill it in with real digits, and scan it askew."""

import argparse
from pathlib import Path

import numpy as np
from PIL import Image, ImageChops, ImageDraw, ImageFilter, ImageFont

from hwrkit.config.files import read_yaml
from hwrkit.io.data_dir import DataDir
from hwrkit.kernels.arrays import Array

SIZE = 1000, 640
# What each scan says, and by how many degrees it is turned.
FILLED = {
    "ann": ({"member": "40718", "date": "24122026", "amount": "350", "newsletter": "x"}, 3.0),
    "bea": ({"member": "9265", "date": "01032025", "receipt": "x"}, -6.5),
    "cem": ({"member": "13", "amount": "12400", "newsletter": "x", "receipt": "x"}, 178.0),
}


def empty_form(fields: dict[str, dict]) -> Image.Image:
    image = Image.new("L", SIZE, 255)
    pen = ImageDraw.Draw(image)
    pen.text((60, 40), "Friends of the archive: gift slip", 0, ImageFont.load_default(40))
    pen.line((60, 100, 940, 100), 0, 3)
    for name, field in fields.items():
        left, top, width, height = field["box"]
        pen.rectangle((left, top, left + width, top + height), outline=0, width=2)
        label = {"date": "Date, as DDMMYYYY"}.get(name, name.capitalize())
        pen.text((left, top - 32), label, 0, ImageFont.load_default(24))
    pen.text((60, 590), "Please write one number in each box.", 0, ImageFont.load_default(18))
    return image


def written(
    fields: dict[str, dict], texts: dict[str, str], digits: dict[str, list[Array]], seed: int
) -> Image.Image:
    """White on black."""
    image, rng = Image.new("L", SIZE), np.random.default_rng(seed)
    for name, text in texts.items():
        left, top, width, height = fields[name]["box"]
        if text == "x":
            pen = ImageDraw.Draw(image)
            pen.line((left + 6, top + 4, left + width + 5, top + height - 2), 220, 3)
            pen.line((left + width - 4, top - 5, left + 8, top + height - 6), 220, 3)
            continue
        for place, digit in enumerate(text):
            mask = Image.fromarray(digits[digit].pop()).resize((64, 64), Image.Resampling.BICUBIC)
            image.paste(220, (left + 10 + 46 * place, top + int(rng.integers(0, 20))), mask)
    return image.filter(ImageFilter.MinFilter(3)).point(lambda value: min(2 * value, 220))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mnist", metavar="DATA_DIR", type=DataDir.read, help="of egs/mini_mnist")
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="which has form.yaml")
    args = parser.parse_args()
    fields, labels = read_yaml(args.folder / "form.yaml")["fields"], args.mnist.labels()
    digits: dict[str, list[Array]] = {}
    for key, image in args.mnist.samples():
        digits.setdefault(labels[key], []).append(image)
    form = empty_form(fields)
    form.save(args.folder / "empty.png", optimize=True)
    (args.folder / "scans").mkdir(exist_ok=True)
    for seed, (name, (texts, degrees)) in enumerate(FILLED.items()):
        page = ImageChops.subtract(form, written(fields, texts, digits, seed))
        page = page.rotate(degrees, Image.Resampling.BICUBIC, expand=True, fillcolor=255)
        page = page.resize([int(side * 1.15) for side in page.size], Image.Resampling.BICUBIC)
        page.point(lambda value: 25 + 0.85 * value).save(args.folder / f"scans/{name}.jpg")


if __name__ == "__main__":
    main()
