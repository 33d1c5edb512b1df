from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import hwrkit
from hwrkit.io.container import Container
from hwrkit.io.data_dir import DataDir
from hwrkit.io.samples import as_image
from hwrkit.system.model_file import MODEL_FILE

from helpers import draw, drawn_records, mutations, shaky_strokes, write


def test_predict_takes_images_as_they_come(toy):
    model, data = hwrkit.load(toy.model), DataDir.read(toy.test)
    images, labels = np.array([image for _, image in data.samples()]), [*data.labels().values()]
    assert model.labels == ("01", "a b", "十")
    forms = [images, 255 - images, images / 255, images > 0, images.astype(np.uint16) * 257]
    forms += [images.tolist(), iter(images), images.repeat(3, 1).repeat(3, 2)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(model.predict, forms)) == [labels] * len(forms)
    assert model.predict([]) == []
    assert model.scores([]).shape == (0, 3)


@pytest.mark.parametrize(
    "sample", [np.zeros(9), np.zeros((0, 3)), np.full((3, 3), np.nan), -np.ones((2, 2)), "a.png"]
)
def test_predict_refuses_what_is_no_sample(toy, sample):
    with pytest.raises(hwrkit.HwrkitError, match="sample 1: "):
        hwrkit.load(toy.model).predict([np.zeros((2, 2)), sample])


def test_any_damage_to_the_file_is_noticed(toy):
    whole = toy.model.read_bytes()
    for data in mutations(whole, seed=0, count=300):
        if data != whole:
            with pytest.raises(hwrkit.HwrkitError, match=r"^bad\.mdl: "):
                hwrkit.load(write("bad.mdl", data))


def test_newer_and_foreign_files_are_named(run, toy):
    Container("model", MODEL_FILE.version + 1).write("new.mdl", {}, {})
    assert "Upgrade hwrkit" in run.refuses("model-info", "new.mdl")
    assert "not a hwrkit model" in run.refuses("model-info", toy.conf)
    assert "No such file" in run.refuses("model-info", "absent.mdl")
    run("acc-stats", toy.model, toy.test, "stats")
    assert "a statistics file" in run.refuses("model-info", "stats")


def test_a_failed_write_keeps_the_old_file(toy, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    model = hwrkit.load(toy.model)
    write("final.mdl", "old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match=r"final\.mdl"):
        model.save("final.mdl")
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"final.mdl": "old"}


@pytest.mark.parametrize("white", [1, 255, 65535])
@pytest.mark.parametrize("method", [Image.Resampling.BICUBIC, Image.Resampling.LANCZOS])
def test_ringing_past_the_range_does_not_change_the_range(white, method):
    image = draw("十", np.random.default_rng(0)).astype(np.float32) / 255
    ringing = np.asarray(Image.fromarray(image).resize((70, 70), method))
    assert ringing.min() < -0.01 < 1.01 < ringing.max()
    np.testing.assert_allclose(as_image(white * ringing), 255 * ringing.clip(0, 1), atol=0.51)


def test_a_sample_may_come_in_any_everyday_form(toy):
    model, rng = hwrkit.load(toy.model), np.random.default_rng(0)
    grey = 255 - draw("十", rng)
    Image.fromarray(grey).save("a.png")
    colour = Image.fromarray(grey).convert("RGB")
    forms = [colour, np.asarray(colour), np.asarray(colour.convert("RGBA")), "a.png", Path("a.png")]
    assert np.array_equal(model.scores(forms), model.scores([grey] * 5))
    ink = shaky_strokes("十", rng)
    timed = [[(x, y, 1e12 + n) for n, (x, y) in enumerate(stroke)] for stroke in ink]
    assert np.array_equal(model.scores([timed]), model.scores([ink]))


def test_settings_may_be_numpy_numbers():
    records = list(drawn_records(12, seed=1))
    settings = {"model.gaussians": np.int64(1), "training.held_out": np.float32(0.25)}
    model = hwrkit.train([r.sample for r in records], [r.label for r in records], settings=settings)
    model.save("a.mdl")
    assert hwrkit.load("a.mdl").labels == model.labels
