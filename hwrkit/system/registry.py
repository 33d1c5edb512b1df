"""The `type` names that a config may use. Each is imported when it is first asked for."""

FRONT_ENDS = {
    "pixels": "hwrkit.feats.characters.pixels:Pixels",
    "gradients": "hwrkit.feats.characters.gradients:Gradients",
    "chain_codes": "hwrkit.feats.characters.chain_codes:ChainCodes",
    "lines": "hwrkit.feats.characters.scan_lines:ScanLines",
    "grid_exits": "hwrkit.feats.ink.grid_exits:GridExits",
    "pen_directions": "hwrkit.feats.ink.pen_directions:PenDirections",
    "pen_steps": "hwrkit.feats.ink.pen_directions:PenSteps",
    "line_pixels": "hwrkit.feats.lines.image_lines:LinePixels",
    "line_windows": "hwrkit.feats.lines.image_lines:LineWindows",
    "ink_path": "hwrkit.feats.ink.ink_lines:InkPath",
    "page_pixels": "hwrkit.feats.page_pixels:PagePixels",
}

SCORERS = {
    "fcm": "hwrkit.models.fcm.scorer:FiniteContextModel",
    "hmm2d": "hwrkit.models.hmm2d.scorer:Hmm2D",
    "hmm2d_dnn": "hwrkit.models.nnet.state_scorer:StateNetworkScorer",
    "ntuple": "hwrkit.models.ntuple.scorer:NTupleModel",
    "dhmm": "hwrkit.models.dhmm.scorer:DiscreteHmmModel",
    "grid": "hwrkit.models.grid.scorer:GridChain",
    "mqdf": "hwrkit.models.mqdf.scorer:Mqdf",
    "cnn": "hwrkit.models.nnet.cnn_scorer:CharacterNetwork",
    "hmm": "hwrkit.models.hmm.scorer:LineHmm",
    "ctc": "hwrkit.models.nnet.ctc_scorer:CtcNetwork",
    "unet": "hwrkit.models.nnet.page_scorer:PageNetwork",
}
