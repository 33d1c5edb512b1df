"""Spell the words of a text with real samples of letters."""

import random
from collections import defaultdict
from collections.abc import Sequence

from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir


def compose_words(
    letters: DataDir, words: Sequence[str], count: int, seed: int
) -> tuple[DataDir, int]:
    """Compose the first `count` words that one writer can spell.

    Also returns how many others were passed over.

    Letters of unknown origin count as one writer's.
    """
    writers = letters.writers
    keys_of = defaultdict[str, dict[str, list[str]]](dict)
    for key, label in letters.labels().items():
        keys_of[writers[key] if writers[key] != key else "anyone"].setdefault(label, []).append(key)
    generator = random.Random(seed)
    origins = {}
    word_of = {}
    writer_of = {}
    composed = skipped = 0
    for word in words:
        if composed == count:
            break
        if not (able := [writer for writer, known in keys_of.items() if known.keys() >= set(word)]):
            skipped += 1
            continue
        writer = generator.choice(able)
        composed = composed + 1
        for place, letter in enumerate(word, 1):
            key = f"{writer}-{composed:07}-{place:04}"
            origins[key] = generator.choice(keys_of[writer][letter])
            word_of[key] = key.rpartition("-")[0]
            writer_of[key] = writer
    if composed < count:
        raise HwrkitError(
            f"{letters.path}: can spell only {composed} words of the text. Lower --count."
        )
    tables = {
        name: {key: letters.tables[name][origin] for key, origin in origins.items()}
        for name in (letters.script, "text")
    }
    return DataDir(letters.path, tables | {"utt2spk": writer_of, "utt2word": word_of}), skipped
