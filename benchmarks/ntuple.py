"""The scanning n-tuple on UNIPEN's digits, from raw strokes to labels."""

import hwrkit

from harness import A_CALL, EACH, RECIPES, Row, Workspace, both_ways, calling, check, error_percent
from zinnia import Zinnia, on_raw_strokes, raw_strokes


def the_preset(workspace: Workspace) -> hwrkit.Model:
    exp, data = workspace.folder / "unipen/exp/preset", workspace.data("unipen", "train")
    workspace.run(RECIPES / "steps/train.sh", "preset:ntuple", data.path, exp)
    return hwrkit.load(exp / "final.mdl")


def against_zinnia(workspace: Workspace, model: hwrkit.Model, first: str) -> Row:
    peer = Zinnia(workspace, "unipen", workspace.data("unipen", "train"))
    inks, truth = workspace.samples("unipen", "test"), workspace.labels("unipen", "test")
    ours, theirs = model.predict(raw_strokes(inks)), peer.guesses(inks)[:, 0]
    check(error_percent(truth, ours) < error_percent(truth, theirs), "zinnia is more accurate")
    row = both_ways(on_raw_strokes(model.predict), peer.call_for, inks, first, 15)
    return row.with_errors(truth, ours, theirs)


def snt_vs_zinnia(workspace: Workspace) -> Row:
    return against_zinnia(workspace, hwrkit.load(workspace.trained("unipen", "snt_dynamic")), EACH)


def snt_preset_vs_zinnia(workspace: Workspace) -> Row:
    return against_zinnia(workspace, the_preset(workspace), EACH)


def snt_latency_vs_zinnia(workspace: Workspace) -> Row:
    return against_zinnia(workspace, the_preset(workspace), A_CALL)


def compressed_vs_plain(workspace: Workspace) -> Row:
    small, plain = (
        hwrkit.load(workspace.trained("unipen", name)) for name in ("snt_paper_m6", "snt_paper")
    )
    strokes = raw_strokes(workspace.samples("unipen", "test"))
    return both_ways(calling(small.predict), calling(plain.predict), strokes, EACH).with_errors(
        workspace.labels("unipen", "test"), small.predict(strokes), plain.predict(strokes)
    )
