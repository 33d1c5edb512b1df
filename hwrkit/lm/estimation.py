"""Estimate n-grams by interpolated Kneser-Ney, or as bare relative counts, and prune them."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hwrkit.kernels.arrays import Array, pack_strings, starts_of
from hwrkit.lm.automaton import Automaton
from hwrkit.lm.counting import Grams, Sentences, count_grams
from hwrkit.lm.ngrams import NEVER, Entry, Gram, NGrams


class Level(NamedTuple):
    """The model's n-grams of one length."""

    grams: Grams
    kept: Array  # whether each one is in the model
    probabilities: Array  # of its last token after the others
    backoffs: Array  # for each shorter gram, as a context of these


class Estimate(NamedTuple):
    """A back-off model, from which both of its other forms are made."""

    names: list[str]
    levels: list[Level]

    def ngrams(self) -> NGrams:
        entries: dict[Gram, Entry] = {}
        spelled: dict[int, Gram] = {0: ()}
        for length, (grams, kept, probabilities, _) in enumerate(self.levels, 1):
            numbers = np.flatnonzero(kept)
            backoffs = (
                self.levels[length].backoffs[numbers] if self.levels[length:] else 1 + 0 * numbers
            )
            parts = zip(
                grams.prefixes[numbers].tolist(), grams.tokens[numbers].tolist(), strict=True
            )
            whole = [(*spelled[prefix], self.names[token]) for prefix, token in parts]
            logs = (_log10(values).tolist() for values in (probabilities[numbers], backoffs))
            entries.update(sorted(zip(whole, map(Entry, *logs), strict=True)))
            spelled = dict(zip(numbers.tolist(), whole, strict=True))
        return NGrams(max(map(len, entries)), entries)

    def automaton(self) -> Automaton:
        """Turn the estimate into an automaton.

        Only a gram that some longer one goes on from is a state.
        """
        sources = []
        tokens = []
        weights = []
        targets = []
        fallbacks = [np.zeros(1, int)]
        backoffs = [np.ones(1)]
        state_of = np.zeros(1, int)  # for each shorter gram: its longest suffix that is a state
        for length, (grams, kept, probabilities, _) in enumerate(self.levels, 1):
            sources.append(state_of[grams.prefixes[kept]])
            state_of = state_of[grams.suffixes]
            for longer in self.levels[length : length + 1]:
                contexts = np.unique(longer.grams.prefixes[longer.kept])
                first = sum(map(len, fallbacks))
                fallbacks.append(state_of[contexts])
                backoffs.append(longer.backoffs[contexts])
                state_of[contexts] = first + np.arange(len(contexts))
            tokens.append(grams.tokens[kept])
            weights.append(probabilities[kept])
            targets.append(state_of[kept])

        def logs(parts: list[Array]) -> Array:
            return (math.log(10) * _log10(np.concatenate(parts))).astype(np.float32)

        return Automaton(
            pack_strings(self.names),
            starts_of(np.bincount(np.concatenate(sources))),
            np.concatenate(fallbacks, dtype=np.int32),
            logs(backoffs),
            np.concatenate(tokens, dtype=np.int32),
            logs(weights),
            np.concatenate(targets, dtype=np.int32),
        )


def estimate(
    sentences: Sentences, order: int, max_ngrams: int | None = None, smooths: bool = True
) -> Estimate:
    """Estimate a Kneser-Ney model, with Chen and Goodman's three discounts for each order.

    The unigrams are never pruned.

    Without `smooths`, what never followed a seen context gets ARPA's log of 0.
    """
    counted = count_grams(sentences, order)
    levels = _levels(counted, [np.ones(len(grams.counts), bool) for grams in counted], smooths)
    if max_ngrams and sum(len(grams.counts) for grams in counted) > max_ngrams:
        levels = _levels(counted, _most_useful(levels, max_ngrams), smooths)
    return Estimate(sentences.names, levels)


def _levels(counted: list[Grams], kept: list[Array], smooths: bool) -> list[Level]:
    counts = _continuation_counts(counted, kept) if smooths else [g.counts for g in counted]
    levels: list[Level] = []
    shorter = np.full(1, 1 / (len(counted[0].counts) - 1))  # any token but <s>
    for grams, is_kept, count in zip(counted, kept, counts, strict=True):
        discounts = _discounts(count)[np.minimum(count, 3)] if smooths else 0
        own = (count - discounts) * is_kept
        totals = np.bincount(grams.prefixes, count, len(shorter))
        freed = np.bincount(grams.prefixes, count - own, len(shorter))
        backoffs = np.divide(freed, totals, out=np.ones(len(totals)), where=totals > 0)
        shorter = own / totals[grams.prefixes] + backoffs[grams.prefixes] * shorter[grams.suffixes]
        if not levels:
            shorter[grams.from_start] = 0
        levels.append(Level(grams, is_kept, shorter, backoffs))
    return levels


def _continuation_counts(counted: list[Grams], kept: list[Array]) -> list[Array]:
    """Compute Kneser and Ney's continuation counts.

    Below the top order, a gram counts once for each token that it has followed.

    A pruned gram hands its whole count down, since the shorter one now has to predict those
    cases (Siivola, Hirsimäki and Virpioja, 2007).
    """
    counts = [counted[-1].counts]
    for length in range(len(counted) - 1, 0, -1):
        grams = counted[length - 1]
        longer = counted[length]
        handed = np.where(kept[length], 1, counts[0])
        received = np.bincount(longer.suffixes, handed, len(grams.counts)).astype(np.int64)
        counts.insert(0, np.where(grams.from_start, grams.counts, received))
    return counts


def _most_useful(levels: list[Level], size: int) -> list[Array]:
    """Choose the grams to keep: those that add the most log likelihood, and what they build on."""
    gains = [np.full(len(levels[0].kept), np.inf)]
    for shorter, (grams, _, probabilities, backoffs) in pairwise(levels):
        without = backoffs[grams.prefixes] * shorter.probabilities[grams.suffixes]
        # A gram's own occurrences flatter it, so most of one is taken off.
        gains.append((grams.counts - 0.9) * np.log(probabilities / np.maximum(without, 1e-12)))
    for length in range(len(levels) - 1, 1, -1):
        for parts in (levels[length].grams.prefixes, levels[length].grams.suffixes):
            np.maximum.at(gains[length - 1], parts, gains[length])
    cut = -np.partition(-np.concatenate(gains), size)[size]
    return [(gain > cut) | (gain == np.inf) for gain in gains]


def _discounts(counts: Array) -> Array:
    """Estimate the discounts for the counts 0, 1, 2 and more."""
    n = np.bincount(np.minimum(counts, 5), minlength=5)
    if n[1:5].all():
        y = n[1] / (n[1] + 2 * n[2])
        discounts = [k - (k + 1) * y * n[k + 1] / n[k] for k in (1, 2, 3)]
        if min(discounts) > 0.05:
            return np.array([0, *discounts])
    return np.array([0, 0.5, 1, 1.5])  # an alphabet has too few rare grams for the estimate


def _log10(values: Array) -> Array:
    return np.log10(np.maximum(values, 10**NEVER))
