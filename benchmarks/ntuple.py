"""The scanning n-tuple on UNIPEN's digits, from raw strokes to labels."""

import hwrkit

from harness import A_CALL, RECIPES, Row, Workspace, check, error_percent, race, throughput
from zinnia import Zinnia, raw_strokes


def the_preset(workspace: Workspace) -> hwrkit.Model:
    exp, data = workspace.folder / "unipen/exp/preset", workspace.data("unipen", "train")
    workspace.run(RECIPES / "steps/train.sh", "preset:ntuple", data.path, exp)
    return hwrkit.load(exp / "final.mdl")


def against_zinnia(workspace: Workspace, model: hwrkit.Model, one_at_a_time: bool) -> Row:
    peer = Zinnia(workspace, "unipen", workspace.data("unipen", "train"))
    inks, truth = workspace.samples("unipen", "test"), workspace.labels("unipen", "test")
    strokes = raw_strokes(inks)
    ours, theirs = model.predict(strokes), peer.guesses(inks)[:, 0]
    check(error_percent(truth, ours) < error_percent(truth, theirs), "zinnia is more accurate")
    if one_at_a_time:
        calls = [peer.call_for([ink]) for ink in inks]
        sides = lambda: [model.predict([each]) for each in strokes], lambda: [f() for f in calls]
        row = race(*sides, len(inks), 15, A_CALL)
    else:
        row = race(lambda: model.predict(strokes), peer.call_for(inks), len(inks), 15)
    return row.with_errors(truth, ours, theirs)


def snt_vs_zinnia(workspace: Workspace) -> Row:
    return against_zinnia(workspace, hwrkit.load(workspace.trained("unipen", "snt_dynamic")), False)


def snt_preset_vs_zinnia(workspace: Workspace) -> Row:
    return against_zinnia(workspace, the_preset(workspace), False)


def snt_latency_vs_zinnia(workspace: Workspace) -> Row:
    return against_zinnia(workspace, the_preset(workspace), True)


def compressed_vs_plain(workspace: Workspace) -> Row:
    small, plain = (
        hwrkit.load(workspace.trained("unipen", name)) for name in ("snt_paper_m6", "snt_paper")
    )
    strokes = raw_strokes(workspace.samples("unipen", "test"))
    return throughput(small.predict, plain.predict, strokes).with_errors(
        workspace.labels("unipen", "test"), small.predict(strokes), plain.predict(strokes)
    )
