"""Tune the weight of the language model on data whose samples are the letters of words."""

import logging
from dataclasses import replace

from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir
from hwrkit.search.words import by_word
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.pipeline import extract_features

log = logging.getLogger(__name__)

# The first of equally good weights wins, so a dev set that cannot tell them apart leaves it at 1.
LM_WEIGHTS = (1, 0.75, 1.25, 0.5, 1.5, 2, 0.25, 3, 0)


def tune_lm_weight(model: CharacterModel, dev: DataDir) -> CharacterModel:
    """Give the model the one of LM_WEIGHTS that gets the fewest letters wrong."""
    if not dev.words:
        raise HwrkitError(f"{dev.path}: has no utt2word, so it holds no words. Run compose-words.")
    batches = extract_features(model.features, dev)
    scored = ((keys, model.calibration.log_posteriors(model.score(part))) for keys, part in batches)
    words = list(by_word(scored, dev.words))
    truth = dev.references()
    errors = {}
    for weight in LM_WEIGHTS:
        trial = replace(model, system=model.system.searching_with({"search.lm_weight": weight}))
        best = ((trial.word_reader.read(scores, 1)[0].letters, truth[key]) for key, scores in words)
        errors[trial] = sum(
            a != b for found, right in best for a, b in zip(found, right, strict=True)
        )
    chosen = min(errors, key=errors.__getitem__)
    log.info(
        "weight %g: %.2f%% of dev letters wrong",
        chosen.system.search.lm_weight,
        100 * errors[chosen] / len(dev),
    )
    return chosen
