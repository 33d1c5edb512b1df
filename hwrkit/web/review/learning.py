"""Fine-tune the model of `review` on the checked lines, in the background."""

import logging
import threading
import time
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import Any

from hwrkit.document.cropping import cut_to_store
from hwrkit.document.elements import Line, Page
from hwrkit.errors import HwrkitError, explain
from hwrkit.system.lines.model import LineModel
from hwrkit.system.model_file import save_model
from hwrkit.web.review.folder import Folder
from hwrkit.web.review.proof import Proof

log = logging.getLogger(__name__)

MIN_LINES = 20
SECONDS_PER_LINE = 1.0  # of training, up to:
MAX_MINUTES = 5.0


class Learner:
    """Always starts from the model that `review` was given, which has seen no held-out line."""

    def __init__(self, folder: Folder, minutes: float | None = None) -> None:
        self._folder = folder
        self._origin = folder.model
        self._minutes = minutes
        self._message = ""
        self._ends = 0.0  # on the clock of time.monotonic
        self._worker: threading.Thread | None = None
        self._lock = threading.Lock()

    def status(self) -> dict[str, Any]:
        is_running = bool(self._worker and self._worker.is_alive())
        left = self._ends - time.monotonic()
        more = f" About {max(round(left / 60), 1)} min to go." if is_running and left > 0 else ""
        return {"running": is_running, "message": self._message + more}

    def start(self) -> None:
        if self._origin.scorer.is_network and not find_spec("torch"):
            raise HwrkitError(
                "Learning needs PyTorch. Run pip install torch, and start review again."
            )
        counts = self._folder.progress()
        if (checked := sum(each.checked for each in counts.values())) < MIN_LINES:
            raise HwrkitError(f"Learning needs {MIN_LINES} checked lines, and there are {checked}.")
        proofs = [
            each for each in self._folder.proofs if each.key in counts and counts[each.key].checked
        ]
        with self._lock:
            if not self.status()["running"]:
                self._message = f"Learning from {checked} lines."
                self._worker = threading.Thread(target=self._run, args=(proofs,), daemon=True)
                self._worker.start()

    def _run(self, proofs: list[Proof]) -> None:
        try:
            self._message = self._learn(proofs)
        except Exception as error:  # which nobody would see on this thread
            self._message = f"Learning has failed: {explain(error)}"
        log.info("%s", self._message)

    def _learn(self, proofs: list[Proof]) -> str:
        # Late, so that `review` starts quickly.
        from hwrkit.io.data_dir import in_memory
        from hwrkit.training.lines.data import hold_out
        from hwrkit.training.lines.tuning import errors_on
        from hwrkit.training.presets import choose_system
        from hwrkit.training.trainer import train_in_memory

        lines = [
            (cut_to_store(proof.lit, line), line.text, proof.key)
            for proof in proofs
            for line in proof.page(self._folder.reader).lines
            if line.is_checked and line.text
        ]
        images, texts, pages = zip(*lines, strict=True)
        data = in_memory(images, texts, pages, has_lines=True)
        minutes = self._minutes or min(SECONDS_PER_LINE * len(data) / 60, MAX_MINUTES)
        self._ends = time.monotonic() + 60 * minutes
        system = choose_system(data, None, {}, minutes, self._origin)
        model = LineModel.expected(train_in_memory(system, data, self._origin), "review")
        self._ends = 0
        after = model.calibration
        before = errors_on(self._origin, hold_out(model.system, data)[0])
        rates = (
            f"Characters wrong on {after.dev_samples} held-out lines: "
            f"{before / max(after.dev_characters, 1):.1%} before, "
            f"and {after.dev_error_rate:.1%} after."
        )
        if after.dev_errors >= before:
            return f"{rates} So the model stays as it was."
        save_model(model, path := self._free_name())
        self._message = f"{rates} Reading the unchecked lines again."
        self._folder.use(model)
        for proof in (each for each in self._folder.proofs if each.path.exists()):
            self._read_again(proof)
        return f"{rates} The model is saved as {path}; give it as --model."

    def _free_name(self) -> Path:
        names = (f"hand-{number}.mdl" if number > 1 else "hand.mdl" for number in count(1))
        return next(path for name in names if not (path := self._folder.home / name).exists())

    def _read_again(self, proof: Proof) -> None:
        reader = self._folder.reader

        def is_guess(line: Line) -> bool:
            return not (line.is_corrected or line.is_by_a_person)

        def edit(page: Page) -> Page:
            readings = iter(reader.read_lines(proof.lit, [*filter(is_guess, page.lines)]))
            return page.with_lines(
                line.with_text_of(next(readings)) if is_guess(line) else line for line in page.lines
            )

        try:
            if any(map(is_guess, proof.page(reader).lines)):
                proof.change(reader, edit)
        except (HwrkitError, OSError) as error:
            log.warning("%s", explain(error))
