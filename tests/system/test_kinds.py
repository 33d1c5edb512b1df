"""A model file names its kind, and each kind's class offers only what works for it."""

import inspect

import pytest

import hwrkit
from hwrkit import HwrkitError
from hwrkit.system.kinds import KINDS
from hwrkit.system.model_file import MODEL_FILE

from helpers import ROOT

LINE_MODEL, LINE = (ROOT / "tests/formats/lines" / name for name in ("ctc-v1.mdl", "line.png"))
OWN_METHODS = {
    "characters": {"scores", "probabilities", "read_words"},
    "lines": {"read_lines", "align", "stream"},
    "layout": {"segment"},
}


@pytest.fixture
def models(toy):
    paths = {"characters": toy.model, "lines": LINE_MODEL, "layout": "builtin:layout"}
    return {kind: hwrkit.load(path) for kind, path in paths.items()}


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_names_its_kind_and_loads_as_its_class(models, run, kind):
    models[kind].save("a.mdl")
    assert MODEL_FILE.read("a.mdl")[0]["model_kind"] == kind
    assert run("model-info", "--field=kind", "a.mdl") == f"{kind}\n"
    model = hwrkit.load("a.mdl")
    assert (type(model), model.kind) == (KINDS[kind].public_class, kind)
    assert isinstance(model, hwrkit.Model)
    every = set.union(*OWN_METHODS.values())
    assert {name for name in every if hasattr(model, name)} == OWN_METHODS[kind]
    assert every & {*dir(model)} == OWN_METHODS[kind]


@pytest.mark.parametrize(("kind", "cause"), [("tables", "Upgrade"), ("characters", "cannot serve")])
def test_a_file_of_an_unknown_or_the_wrong_kind_is_refused(kind, cause):
    header, arrays = MODEL_FILE.read(LINE_MODEL)
    MODEL_FILE.write("a.mdl", {**header, "model_kind": kind}, arrays)
    with pytest.raises(HwrkitError, match=rf"a\.mdl: .*{cause}"):
        hwrkit.load("a.mdl")


@pytest.mark.parametrize(
    ("transcripts", "cause"),
    [("hat", "one string"), (["hat", "the"], "have no sample"), ([], "no transcript")],
)
def test_align_wants_one_transcript_for_each_sample(models, transcripts, cause):
    with pytest.raises(HwrkitError, match=cause):
        models["lines"].align([LINE], transcripts)


def test_the_public_functions_say_what_they_take_give_and_raise():
    classes = [hwrkit.Model, hwrkit.CharacterRecogniser, hwrkit.LineRecogniser]
    functions = [getattr(hwrkit, name) for name in ("load", "read", "train", "compress_table")]
    for each in classes:
        names = [name for name in dir(each) if name[0] != "_" and name != "load"]
        functions += filter(inspect.isfunction, (getattr(each, name) for name in names))
    for function in functions:
        text = inspect.getdoc(function)
        arguments = inspect.signature(function).parameters.keys() - {"self"}
        assert all(f"{name}:" in text for name in [*arguments, "Args", "Raises", "Example"]), (
            function
        )
        assert "Returns:" in text or function.__name__ == "save"
