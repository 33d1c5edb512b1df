"""The model behind the pad."""

import os
import threading
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hwrkit.collection.results import is_untouched, save_report
from hwrkit.document.receipts import Receipt
from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import DataDir, in_memory
from hwrkit.io.samples import Ink
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.lines.model import LineModel
from hwrkit.system.model_file import load_model, load_model_of, save_model
from hwrkit.training.characters.updating import update_on
from hwrkit.training.presets import choose_system
from hwrkit.training.trainer import train_in_memory
from hwrkit.web.pad.lessons import Lesson, Lessons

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
        if save_path and os.path.lexists(save_path) and not _is_a_pads(save_path, samples_path):
            raise HwrkitError(
                f"{save_path}: exists, and the pad overwrites no model. Name a new file."
            )
        if samples_path and save_path and Path(samples_path).resolve() == Path(save_path).resolve():
            raise HwrkitError("--samples and --save name the same file. Use two.")
        self._origin = self._model
        self._save_path = save_path
        self._samples_path = samples_path
        self._symbols = Lessons(samples_path if self._reads_symbols else None, "symbol")
        # Beside symbols, words have a file of their own, or `train` would take each for one more.
        if samples_path and self._reads_symbols:
            samples_path = f"{samples_path.removesuffix('.jsonl')}.words.jsonl"
        self._words = Lessons(samples_path if self._reads_text else None, "word")
        self._lock = threading.Lock()
        if self._symbols.by_name:
            self._learn()

    def status(self) -> dict[str, Any]:
        return {
            "labels": len(self._model.labels) if self._model else 0,
            "taught": len(self._symbols.by_name),
            "corrected": len(self._words.by_name),
            "reads_symbols": self._reads_symbols,
            "reads_text": self._reads_text,
            "saves_model": bool(self._save_path),
            "saves_to": [path for path in (self._save_path, self._samples_path) if path],
            "saves_words_to": self._words.path if self._reads_symbols else None,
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

    def correct(self, lesson: Lesson) -> None:
        """Keep a word as training data."""
        with self._lock:
            self._words.put(lesson)

    def teach(self, lesson: Lesson) -> None:
        """Learn one more sample.

        The ink is saved first, so that it is kept even if the model cannot learn.
        """
        if not self._reads_symbols:
            raise HwrkitError("the model reads lines, and learns no symbols. Correct a word.")
        with self._lock:
            is_new = lesson.name not in self._symbols.by_name
            self._symbols.put(lesson)
            self._learn(lesson if is_new else None)

    def take_back(self, name: str) -> None:
        """Forget a symbol or a word, in the model and in its file."""
        with self._lock:
            if name in self._words.by_name:
                self._words.remove(name)
            if name in self._symbols.by_name:
                self._symbols.remove(name)
                self._learn()

    def _learn(self, newest: Lesson | None = None) -> None:
        """Bring the model up to date. `newest` is all that it lacks, if that is known."""
        lessons = [*self._symbols.by_name.values()]
        if not lessons:
            self._model = self._origin
        elif self._origin and self._model:
            start = self._model if newest else self._origin
            self._model = update_on(start, _as_data([newest] if newest else lessons), None)
        else:
            # A few samples are quickly learned afresh, which also refits the front end.
            quick = {"training.iterations": 4, "training.refit_iterations": 1}
            data = _as_data(lessons)
            self._model = CharacterModel.expected(
                train_in_memory(choose_system(data, None, quick), data), "the pad"
            )
        if self._save_path and self._model:
            self._save(Path(self._save_path), self._model)
        elif self._save_path:
            Path(self._save_path).unlink(missing_ok=True)

    def _save(self, path: Path, model: CharacterModel) -> None:
        with TemporaryDirectory() as folder:
            save_model(model, draft := Path(folder, path.name))
            save_report(path, draft.read_bytes(), _name_of(self._samples_path))


def _as_data(lessons: Sequence[Lesson]) -> DataDir:
    return in_memory([each.ink for each in lessons], [each.label for each in lessons])


def _is_a_pads(model_path: str, samples_path: str | None) -> bool:
    """Tell whether a pad has saved a model, and all that it learned is still in that file."""
    receipt = Receipt.of(Path(model_path))
    is_ours = receipt and receipt.image == _name_of(samples_path) and is_untouched(Path(model_path))
    return bool(is_ours and samples_path and os.path.exists(samples_path))


def _name_of(path: str | None) -> str:
    return os.path.basename(path or "")
