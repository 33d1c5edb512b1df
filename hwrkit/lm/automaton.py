"""A language model as arrays, which is how the search and the model file take it."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from hwrkit.kernels.arrays import (
    Array,
    Arrays,
    narrowest,
    pack_strings,
    require,
    starts_of,
    take,
    unpack_strings,
)
from hwrkit.lm.ngrams import END, NEVER, START, UNKNOWN, UNLISTED, Entry, Gram, NGrams
from hwrkit.text.symbols import SPACE_TOKEN

_INDICES, _WEIGHTS = ("fallbacks", "tokens", "targets"), ("backoffs", "weights")


class Automaton(NamedTuple):
    """A state is a context. State 0 is the empty one, and has an arc for every token.

    A token without an arc takes the state's fallback, a shorter context, at the cost of `backoffs`.
    """

    names: Array  # of the tokens; the first three are <unk>, <s> and </s>
    starts: Array  # (states + 1,), into the arcs, which rise by token in each state
    fallbacks: Array  # (states,)
    backoffs: Array  # (states,) natural logs, as are the weights
    tokens: Array  # (arcs,)
    weights: Array
    targets: Array

    @classmethod
    def of(cls, model: NGrams) -> Self:
        names = [*dict.fromkeys([UNKNOWN, START, END, *model.tokens])]
        entries = {
            (UNKNOWN,): Entry(UNLISTED),
            (START,): Entry(NEVER),
            (END,): Entry(0),
        } | model.entries
        contexts = [(), *sorted((gram for gram in entries if len(gram) < model.order), key=len)]
        state_of = {context: state for state, context in enumerate(contexts)}
        token_of = {name: token for token, name in enumerate(names)}

        def longest_known(gram: Gram) -> int:
            return next(state_of[gram[i:]] for i in range(len(gram) + 1) if gram[i:] in state_of)

        arcs = sorted(
            (state_of[gram[:-1]], token_of[gram[-1]], entry.probability, longest_known(gram))
            for gram, entry in entries.items()
        )
        sources, tokens, weights, targets = zip(*arcs, strict=True)
        backoffs = [0, *(entries[context].backoff for context in contexts[1:])]
        return cls(
            pack_strings(names),
            starts_of(np.bincount(sources, minlength=len(contexts))),
            np.array([longest_known(context[1:]) for context in contexts], np.int32),
            np.float32(math.log(10)) * np.array(backoffs, np.float32),
            np.array(tokens, np.int32),
            np.float32(math.log(10)) * np.array(weights, np.float32),
            np.array(targets, np.int32),
        )

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        """Rebuild it from a model file, checked so that a search cannot leave the arrays."""
        names = take(arrays, "names", np.uint8, None)
        fallbacks, tokens = (take(arrays, name, np.int32, None) for name in ("fallbacks", "tokens"))
        states = len(fallbacks)
        count = len(unpack_strings(names))
        starts = take(arrays, "starts", np.int64, states + 1)
        targets = take(arrays, "targets", np.int32, len(tokens))
        require(
            states and count >= 3 and (starts[0], starts[1], starts[-1]) == (0, count, len(tokens))
            and (starts[1:] >= starts[:-1]).all()
            and np.array_equal(tokens[:count], np.arange(count))
            and 0 <= targets.min() <= targets.max() < states
            and fallbacks.min() >= 0
            and (fallbacks[1:] < np.arange(1, states, dtype=np.int32)).all(),
            "the language model's states do not fit its arcs",
        )  # fmt: skip
        backoffs = take(arrays, "backoffs", np.float32, states, limit=1e4)
        weights = take(arrays, "weights", np.float32, len(tokens), limit=1e4)
        return cls(names, starts, fallbacks, backoffs, tokens, weights, targets)

    def packed(self) -> Arrays:
        """Pack the arrays into about half the bytes, with the weights rounded to 16 bits."""
        return {
            "names": self.names,
            "arc_counts": narrowest(np.diff(self.starts)),
            **{name: narrowest(getattr(self, name)) for name in _INDICES},
            **{name: getattr(self, name).astype(np.float16) for name in _WEIGHTS},
        }

    @classmethod
    def unpacked(cls, arrays: Arrays) -> Self:
        """Undo `packed`, and check the result as `from_arrays` does."""
        wide = {
            name: take(arrays, name, np.unsignedinteger, None)
            .astype(np.uint32, copy=False)
            .view(np.int32)
            for name in _INDICES
        }
        wide |= {name: take(arrays, name, np.float16, None).astype(np.float32) for name in _WEIGHTS}
        starts = starts_of(take(arrays, "arc_counts", np.unsignedinteger, None))
        return cls.from_arrays({**arrays, **wide, "starts": starts})

    def tokens_of(self, labels: Sequence[str]) -> Array:
        """Find each label's token.

        A label that the model lacks counts as its lower case, or else as <unk>.
        """
        token_of = {
            name: token for token, name in enumerate(unpack_strings(self.names)) if token > 2
        }
        token_of[" "] = token_of.get(SPACE_TOKEN, 0)
        return np.array(
            [token_of.get(label, token_of.get(label.lower(), 0)) for label in labels], np.int32
        )
