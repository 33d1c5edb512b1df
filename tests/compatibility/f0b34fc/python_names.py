"""A user's script on the names for pages, lines and streams. It prints one line of JSON."""

import json
import pickle
from pathlib import Path

import numpy as np
from PIL import Image

import hwrkit
from hwrkit import HwrkitError, Model

HERE = Path(__file__).parent
image = np.asarray(Image.open(HERE / "pages/line.png"))
strokes = json.loads((HERE / "pages/ink.json").read_text())["strokes"]
lines, ink, symbols = (Model.load(HERE / f"models/{name}.mdl") for name in ("ctc", "ink", "mqdf"))


def rounded(polygon):
    return [[round(x, -1), round(y, -1)] for x, y in polygon]


def of_word(word):
    characters = [[each.text, len(each.polygon)] for each in word.characters]
    return [word.text, 0 < word.confidence <= 1, len(word.polygon), word.strokes, characters]


def of_page(page):
    found = [
        [line.text, 0 < line.confidence <= 1, len(line.polygon) > 3, bool(line.baseline)]
        + [line.block, line.id, [word.text for word in line.words]]
        for line in page.lines
    ]
    return [page.text, page.width, page.height, found]


def refuses(call):
    try:
        call()
    except HwrkitError:
        return True
    return False


page = hwrkit.read(page=HERE / "pages/page.png", model=lines)
[reading] = lines.read_lines(samples=[image], count=3, pattern="[a-z ]+", words=None)
[aligned] = lines.align(samples=[image], transcripts=["hat tone the"])
[[(text, confidence), *_]] = lines.nbest([image], 2, False, None, ["hat", "tone", "the", "ten"])
stream = ink.stream(pattern=None, words=None)
texts = [stream.add(stroke=stroke) for stroke in strokes]
whole = stream.reading
stream.add([(2000, 0), (2000, 100)])

quick = {"training.iterations": 2, "training.held_out": 0}
hmm = hwrkit.load(HERE / "models/hmm.mdl", settings={"search.use_lm": False})
tuned = hwrkit.train(
    [image] * 4, ["hat tone the"] * 4, None, quick, None, minutes=1, start=hmm, lm_text="the hat"
)

# The results were named tuples.
page_lines, width, height = page
line_text, _, _, line_words, *_ = page_lines[0]
reading_text, _, _, alternatives = reading

result = {
    "kinds": [[isinstance(each, Model), each.reads_lines] for each in (lines, ink, symbols)],
    "labels": lines.labels,
    "predict": [
        lines.predict(samples=[image]),
        lines.predict([image], pattern="hat( [a-z]+)*", words=["hat", "tone", "the"]),
        symbols.predict([image], pattern=None, words=None),
        Model.predict(lines, [image]),
        Model.read_lines(lines, [image])[0].text,
    ],
    "nbest": [text, 0 < confidence <= 1],
    "reading": [reading.text, [*map(of_word, reading.words)]],
    "guesses": [reading.guesses[0].label, reading.guesses[1:] == [*reading.alternatives]],
    "aligned": [aligned.confidence, [rounded(word.polygon) for word in aligned.words]],
    "stream": [texts[-1], stream.undo(), stream.text, [*map(of_word, whole.words)]],
    "page": of_page(page),
    "given lines": of_page(hwrkit.read(str(HERE / "pages/page.xml"), HERE / "models/ctc.mdl")),
    "ink page": of_page(hwrkit.read(strokes, ink)),
    "default model": len(hwrkit.read(HERE / "pages/page.png").lines),
    "tuples": [
        [width, height, line_text, line_words[0][0], reading_text, alternatives == reading.alternatives],
        [[*each._asdict()] for each in (page, page.lines[0], reading, reading.words[0])],
        reading.words[0]._replace(text="hot").text,
    ],
    "pickles": [pickle.loads(pickle.dumps(each)) == each for each in (page, reading)],
    "tuned": [tuned.predict([image]), hmm.updated([image], ["hat tone the"], None).reads_lines],
    "refusals": [
        refuses(lambda: lines.scores([image])),
        refuses(lambda: lines.probabilities([image])),
        refuses(lambda: lines.read_words([[image]])),
        refuses(lambda: lines.nbest([image], reject=True)),
        refuses(lambda: lines.updated([image], ["a"], forgetting=0.1)),
        refuses(lambda: symbols.read_lines([image])),
        refuses(lambda: symbols.align([image], ["a"])),
        refuses(lambda: symbols.stream()),
        refuses(lambda: symbols.predict([image], pattern="a")),
        refuses(lambda: hwrkit.read(image, symbols)),
    ],
}
print(json.dumps(result))
