"""How a network's training draws its lines."""

import time
import tracemalloc
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import islice, repeat

import numpy as np
import pytest

import hwrkit
from hwrkit.io.data_dir import DataDir, create_data_dir
from hwrkit.io.samples import Record
from hwrkit.system.config import read_system
from hwrkit.training.lines.data import SkippedLines
from hwrkit.training.lines.steps import initialise

from helpers import write
from toy_lines import CONFIGS, lines, printed

pytest.importorskip("torch")
from hwrkit.training.lines.stream import LineStream


def data_of(name, text, count):
    image = printed(text)
    create_data_dir([Record(f"{name}{i}", image, text) for i in range(count)], name, has_lines=True)
    return name


def stream_of(path, **settings):
    data = DataDir.read(path)
    model = initialise(read_system(write("ctc.yaml", CONFIGS["ctc"]), settings), data)
    return model, LineStream(model, data)


def drawn(model, stream, count, first=0, step=1):
    examples = stream.examples(first, step, np.random.default_rng(0), lambda visits: 1)
    return ["".join(model.labels[i] for i in each.symbols) for each in islice(examples, count)]


def test_each_source_is_drawn_as_often_as_its_weight_says(run):
    parts = [
        data_of("a", "hat", 4) + ":3",
        data_of("b", "ten", 12) + ":0.25",
        data_of("c", "oh", 5),
    ]
    run("combine-data-dirs", "all", *parts, data_of("d", "not", 9) + ":0")
    model, stream = stream_of("all")
    assert stream.epoch_size == 20
    assert Counter(drawn(model, stream, 60)) == {"hat": 36, "ten": 9, "oh": 15}


def test_light_lines_take_turns_and_shares_do_not_overlap(run):
    images, texts = lines(12, 0)
    create_data_dir(map(Record, map(str, range(12)), images, texts), "a", has_lines=True)
    run("combine-data-dirs", "all", "a:0.5")
    model, stream = stream_of("all")
    whole = drawn(model, stream, 12)
    assert sorted(whole) == sorted(texts)
    assert drawn(model, stream, 5, first=3, step=2) == whole[3::2]


def test_memory_does_not_grow_with_the_images():
    model, stream = stream_of(data_of("a", "the neat hat hath not the tone", 400))
    tracemalloc.start()
    drawn(model, stream, 400)
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < 400 * printed("the neat hat hath not the tone").size / 20


def test_skipped_lines_take_a_few_rows_of_the_log(run):
    blank = np.full((40, 90), 255, np.uint8)
    create_data_dir([Record(f"b{i}", blank, "hat") for i in range(30)], "b", has_lines=True)
    run("combine-data-dirs", "all", data_of("a", "hat", 4), "b")
    conf = write("ctc.yaml", CONFIGS["ctc"])
    log = run.attempt("train-model", "--set=training.held_out=0", conf, "all", "a.mdl").err
    assert log.count("its sample is blank") == 6
    assert "skipped 25 more lines" in log


def test_threads_name_no_more_skipped_lines_than_one_does(monkeypatch):
    named = []

    def slow_warning(_format, key, _reason):
        time.sleep(0.01)
        named.append(key)

    monkeypatch.setattr("hwrkit.training.lines.data.log.warning", slow_warning)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(SkippedLines().add, "aabbccddeeffgg", repeat("its sample is blank")))
    assert len(named) == len(set(named)) == 5


def test_a_network_learns_that_marks_are_no_text():
    images, texts = lines(60, 0)
    marks = [printed("x" * count, size) for count in range(2, 12) for size in (26, 34, 40)]
    conf = write("ctc.yaml", CONFIGS["ctc"])
    samples, labels = images + marks, texts + [""] * len(marks)
    model = hwrkit.train(samples, labels, conf, {"training.learns_empty": True})
    of_marks, of_words = model.predict([printed("x" * 14, 32), printed("the hat")])
    assert (len(of_marks) <= 1, of_words) == (True, "the hat")


def test_it_learns_with_dropout_and_more_shares_than_two():
    images, texts = lines(60, 0)
    conf = write("ctc.yaml", CONFIGS["ctc"])
    model = hwrkit.train(images, texts, conf, {"training.shares": 3, "training.dropout": 0.1})
    assert model.predict([printed("the hat")]) == ["the hat"]
