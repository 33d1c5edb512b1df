"""IAM's `ctc` against kraken's network, and its beam search against flashlight-text with KenLM."""

import importlib.abc
import importlib.machinery
import math
import re
import subprocess
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from unittest.mock import MagicMock

import numpy as np
import torch
from PIL import Image, ImageOps
from rapidfuzz.distance import Levenshtein

import hwrkit
from hwrkit.io.samples import Sample
from hwrkit.kernels.arrays import Array
from hwrkit.lm.arpa import read_arpa, write_arpa
from hwrkit.lm.automaton import Automaton
from hwrkit.lm.counting import Sentences
from hwrkit.lm.estimation import estimate
from hwrkit.lm.line_language import LineLanguage
from hwrkit.search.line_decoder import LineDecoder
from hwrkit.system.model_file import load_model
from hwrkit.text.symbols import SPACE_TOKEN
from hwrkit.training.lines.data import sentences_of

from harness import A_CALL, KRAKEN, Row, Workspace, both_ways, calling, median_seconds, race

FLASHLIGHT = "flashlight-text==0.0.7"
# What kraken's pages need, without the requirements of its training.
FOR_PAGES = ("coremltools==9.0", "protobuf", "attrs", "cattrs", "pyaml")
# kraken imports these for training, and for transforms that the rows do themselves.
UNUSED = re.compile(r"(lightning|torchvision|kraken\.lib\.dataset)\b")
TIMED_LINES = 40
TOLERANCE = 1.02  # each search is tuned for speed, within this factor of the lowest error


def install(workspace: Workspace, requirement: str) -> None:
    """Into the work folder and without its requirements, which pin other versions than ours."""
    folder = workspace.folder / requirement
    if not folder.exists():
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"]
        subprocess.check_call([*pip, f"--target={folder}", requirement], stdout=sys.stderr)
    sys.path.append(str(folder))


class Absent(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def find_spec(self, name: str, *_: object) -> importlib.machinery.ModuleSpec | None:
        is_unused = UNUSED.match(name)
        return importlib.machinery.ModuleSpec(name, self, is_package=True) if is_unused else None

    def exec_module(self, module: object) -> None:
        module.__file__ = __file__  # which `inspect` asks every module for
        module.__getattr__ = lambda name: type(name, (MagicMock,), {"__getattr__": None})


def import_kraken(workspace: Workspace) -> None:
    for requirement in (KRAKEN, *FOR_PAGES):
        install(workspace, requirement)
    sys.meta_path.insert(0, Absent())


def kraken_network(symbols: int) -> torch.nn.Module:
    """Its default network, on one thread. The weights are random, which costs the same."""
    from kraken.configs import VGSLRecognitionTrainingConfig
    from kraken.lib.vgsl import TorchVGSLModel

    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    return TorchVGSLModel(vgsl=f"{VGSLRecognitionTrainingConfig().spec[:-1]} O1c{symbols + 1}]")


def kraken_pixels(image: Sample, height: int) -> torch.Tensor:
    """A line as its network takes it, as (columns, rows)."""
    size = (image.shape[1] * height // image.shape[0], height)
    line = ImageOps.expand(Image.fromarray(image).resize(size, Image.LANCZOS), (16, 0), 255)
    return 1 - torch.from_numpy(np.array(line)).T / 255


def kraken_readers(symbols: int) -> list[Callable[[list[Sample]], object]]:
    """Its default network in two memory layouts, a line at a time or in batches of like widths."""
    from kraken.lib.ctc_decoder import greedy_decoder

    def reader(layout: torch.memory_format, batch: int) -> Callable[[list[Sample]], object]:
        network = kraken_network(symbols).eval().to(memory_format=layout)
        pixels_of = partial(kraken_pixels, height=network.input[2])

        @torch.inference_mode()
        def read(images: list[Sample]) -> object:
            lines, texts = sorted(map(pixels_of, images), key=len), []
            for first in range(0, len(lines), batch):
                padded = torch.nn.utils.rnn.pad_sequence(lines[first : first + batch], True)
                scores = network(padded.mT[:, None].contiguous())[0][:, :, 0]
                texts += map(greedy_decoder, scores.softmax(1))
            return texts

        return read

    layouts = torch.contiguous_format, torch.channels_last
    return [reader(layout, batch) for layout in layouts for batch in (1, 4)]


def fastest_kraken(symbols: int, images: list[Sample]) -> Callable[[list[Sample]], object]:
    readers = kraken_readers(symbols)
    return readers[np.argmin(median_seconds([partial(read, images) for read in readers], 2))]


def line_vs_kraken(workspace: Workspace) -> Row:
    model = hwrkit.load(workspace.trained("iam", "ctc"))
    images = workspace.samples("iam", "test")
    images = images[:: len(images) // TIMED_LINES]
    import_kraken(workspace)
    for_one, for_many = (fastest_kraken(len(model.labels), images[:count]) for count in (1, 16))
    peer = calling(lambda some: (for_many if len(some) > 1 else for_one)(some))
    row = both_ways(calling(model.predict), peer, images, A_CALL, 3)
    return row.with_notes("trained", "with random weights")


def beam_vs_flashlight(workspace: Workspace) -> Row:
    model = load_model(workspace.trained("iam", "ctc"))
    language, search, alphabet = model.system.language, model.system.search, model.labels
    arpa = workspace.folder / "iam.arpa"
    if not arpa.exists():
        sentences = Sentences.of_characters(sentences_of(workspace.data("iam", "train"), alphabet))
        # The peer's wheel holds a KenLM that was built for orders up to 6.
        write_arpa(estimate(sentences, min(language.order, 6), language.max_ngrams).ngrams(), arpa)
    ours_lm = LineLanguage(Automaton.of(read_arpa(arpa)))
    install(workspace, FLASHLIGHT)
    from flashlight.lib.text import decoder as flashlight
    from flashlight.lib.text.decoder.kenlm import KenLM
    from flashlight.lib.text.dictionary import Dictionary

    peer_lm = KenLM(
        str(arpa), Dictionary(["<blank>", *(c.replace(" ", SPACE_TOKEN) for c in alphabet)])
    )

    def ours(beam: float, active: int) -> Callable[[Array], str]:
        # The peer has no bonus for a character, so neither side gets one.
        options = replace(search, beam=beam, max_active=active, character_bonus=0)
        decoder = LineDecoder(model.scorer.topology, alphabet, ours_lm, options)
        return lambda scores: decoder.decode(scores).text

    def peer(beam: float, active: int, tokens: int) -> Callable[[Array], str]:
        weight = search.lm_weight * math.log(10)
        options = flashlight.LexiconFreeDecoderOptions(
            active, tokens, beam, weight, 0, False, flashlight.CriterionType.CTC
        )
        decoder = flashlight.LexiconFreeDecoder(options, peer_lm, 1 + alphabet.index(" "), 0, [])

        def decode(scores: Array) -> str:
            decoder.decode_begin()
            decoder.decode_step(scores.ctypes.data, *scores.shape)
            decoder.decode_end()
            units = np.array(decoder.get_best_hypothesis().tokens[1:-1])
            units = units[np.append(True, units[1:] != units[:-1]) & (units > 0)]
            return " ".join("".join([alphabet[unit - 1] for unit in units.tolist()]).split())

        return decode

    def lines_of(name: str) -> tuple[list[Array], list[str]]:
        scores = model.scorer.score(model.features(workspace.samples("iam", name)))
        return list(scores), list(workspace.data("iam", name).transcripts().values())

    def error(decode: Callable[[Array], str], scores: list[Array], texts: list[str]) -> float:
        errors = map(Levenshtein.distance, map(decode, scores), texts)
        return 100 * sum(errors) / sum(map(len, texts))

    dev, test = lines_of("dev_unseen"), lines_of("test")
    widths = [(beam, active) for beam in (3, 4, 5, 7, 10) for active in (5, 10, 25)]
    sides = [
        [ours(*width) for width in widths],
        [peer(*width, tokens) for width in widths for tokens in (3, 5, 8)],
    ]
    errors = [[error(decode, *dev) for decode in side] for side in sides]
    bar = TOLERANCE * max(map(min, errors))
    chosen = []
    for side, found in zip(sides, errors, strict=True):
        good = [decode for decode, rate in zip(side, found, strict=True) if rate <= bar]
        seconds = median_seconds([lambda d=d: [*map(d, dev[0][:60])] for d in good], 3)
        chosen.append(good[int(np.argmin(seconds))])
    row = race(*(lambda d=d: [*map(d, test[0])] for d in chosen), len(test[0]), 5, A_CALL)
    mine, theirs = (f"{error(decode, *test):.2f}% wrong" for decode in chosen)
    return Row(f"{row.ours}, {mine}", f"{row.peer}, {theirs}", row.ratio)
