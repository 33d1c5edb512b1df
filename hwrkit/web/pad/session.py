"""The model behind the pad, and the files that keep what it is taught."""

import os
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hwrkit.corpora.json_lines import format_line
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import locked, write_text
from hwrkit.io.data_dir import in_memory
from hwrkit.io.samples import Ink
from hwrkit.io.text import read_text
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.lines.model import LineModel
from hwrkit.system.model_file import load_model, load_model_of, save_model
from hwrkit.training.characters.updating import update_on
from hwrkit.training.presets import choose_system
from hwrkit.training.trainer import train_in_memory

CANDIDATES = 10  # for each letter
WORDS = 5


class Session:
    """What one run of the pad holds. Requests may come on several threads."""

    def __init__(
        self, model_path: str | None, save_path: str | None, samples_path: str | None
    ) -> None:
        given = load_model(model_path) if model_path else None
        self._model = given if isinstance(given, CharacterModel) else None
        self._line_model = given if isinstance(given, LineModel) else None
        self._reads_symbols = not self._line_model
        self._reads_text = not self._model
        if save_path and self._line_model:
            raise HwrkitError(
                f"{model_path}: the model reads lines, and learns no symbols. Give --samples."
            )
        if save_path and os.path.lexists(save_path):
            raise HwrkitError(
                f"{save_path}: exists, and the pad overwrites no model. Name a new file."
            )
        if samples_path and save_path and Path(samples_path).resolve() == Path(save_path).resolve():
            raise HwrkitError("--samples and --save name the same file. Use two.")
        if (
            samples_path
            and os.path.exists(samples_path)
            and read_text(samples_path).lstrip()[:1] not in "{"
        ):
            raise HwrkitError(f"{samples_path}: is not JSON Lines of ink. Name a new file.")
        self._save_path = save_path
        self._samples_path = samples_path
        self._taught: list[tuple[Ink, str]] = []
        self._corrected = 0
        self._starts_empty = self._model is None
        self._lock = threading.Lock()

    def status(self) -> dict[str, Any]:
        return {
            "labels": len(self._model.labels) if self._model else 0,
            "taught": len(self._taught),
            "corrected": self._corrected,
            "reads_symbols": self._reads_symbols,
            "reads_text": self._reads_text,
            "saves_model": bool(self._save_path),
            "saves_to": [path for path in (self._save_path, self._samples_path) if path],
        }

    def read(self, letters: Sequence[Ink], fixed: Sequence[str | None]) -> dict[str, Any]:
        """Find each letter's guesses, and the best words that keep the `fixed` letters."""
        if not (model := self._model) or not letters:
            return {"letters": [[] for _ in letters], "words": []}
        scores, outlier_scores = model.assess(model.features(letters))
        probabilities = model.calibration.probabilities(scores, outlier_scores)
        posteriors = model.calibration.log_posteriors(scores)
        for row, label in zip(posteriors, fixed, strict=True):
            if label in model.labels:
                row[:] = -1e4
                row[model.labels.index(label)] = 0
        words = [
            guess for guess in model.word_reader.read(posteriors, WORDS) if guess.confidence > 1e-30
        ]
        return {"letters": model.best_guesses(probabilities, scores, CANDIDATES), "words": words}

    def line_model(self) -> LineModel:
        """Give the model for lines that the user named, or else the built-in one."""
        self._line_model = self._line_model or load_model_of(LineModel, "builtin:latin")
        return self._line_model

    def correct(self, ink: Ink, text: str) -> None:
        """Keep a word as training data."""
        with self._lock:
            self._keep(ink, text)
            self._corrected += 1

    def teach(self, ink: Ink, label: str) -> None:
        """Learn one more sample.

        The ink is saved first, so that it is kept even if the model cannot learn.
        """
        if not self._reads_symbols:
            raise HwrkitError("the model reads lines, and learns no symbols. Correct a word.")
        with self._lock:
            self._keep(ink, label)
            self._taught.append((ink, label))
            if self._model is None or self._starts_empty:
                # A few samples are quickly learned afresh, which also refits the front end.
                inks, labels = zip(*self._taught, strict=True)
                quick = {"training.iterations": 4, "training.refit_iterations": 1}
                data = in_memory(inks, labels)
                self._model = CharacterModel.expected(
                    train_in_memory(choose_system(data, None, quick), data), "the pad"
                )
            else:
                self._model = update_on(self._model, in_memory([ink], [label]), None)
            if self._save_path:
                save_model(self._model, self._save_path)

    def _keep(self, ink: Ink, label: str) -> None:
        if path := self._samples_path:
            with locked(path):  # against another pad
                old = read_text(path) if os.path.exists(path) else ""
                write_text(path, (old.rstrip() + "\n").lstrip() + format_line(ink, label))
