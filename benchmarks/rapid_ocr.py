"""An image of a line to its text, against RapidOCR's recogniser."""

import numpy as np
from rapidfuzz.distance import Levenshtein

import hwrkit
from hwrkit.io.samples import Sample

from harness import A_CALL, Row, Workspace, both_ways, calling
from lines import TIMED_LINES, install

RAPIDOCR = ("rapidocr==3.10.0", "opencv-python-headless", "pyclipper", "omegaconf", "colorlog")
FOR_ITS_IMPORTS = ("six", "requests", "urllib3", "idna", "certifi", "charset-normalizer")
# Its quickest on one thread: lines that share a batch are padded to the longest.
SETTINGS = {
    "Global.log_level": "error",
    "EngineConfig.onnxruntime.intra_op_num_threads": 1,
    "EngineConfig.onnxruntime.enable_cpu_mem_arena": True,
    "Rec.rec_batch_num": 1,
}


def line_vs_rapidocr(workspace: Workspace) -> Row:
    for requirement in (*RAPIDOCR, *FOR_ITS_IMPORTS):
        install(workspace, requirement)
    from rapidocr import RapidOCR

    engine = RapidOCR(params=SETTINGS)
    model = hwrkit.load("builtin:latin")
    data = workspace.data("iam", "test")
    keys, images = zip(*data.samples(data.keys[:: len(data) // TIMED_LINES]), strict=True)
    truths = [*map(data.transcript, keys)]

    def peer(some: list[Sample]) -> list[str]:
        return list(engine.recognize_txt([np.dstack([image] * 3) for image in some]).txts)

    def wrong(texts: list[str]) -> str:
        errors = sum(map(Levenshtein.distance, truths, texts))
        return f"{errors / sum(map(len, truths)):.1%} of characters wrong"

    row = both_ways(calling(model.predict), calling(peer), list(images), A_CALL, 3)
    return row.with_notes(wrong(model.predict(images)), wrong(peer(list(images))))
