"""Search the pages of `review`, through an index that is kept up to date in the background."""

import logging
import os
import threading
from dataclasses import replace
from typing import Any

from hwrkit.collection.index.building import stored_lines
from hwrkit.collection.index.searching import search
from hwrkit.collection.index.store import PageKey, Stamp, Store
from hwrkit.document.receipts import FOLDER
from hwrkit.errors import HwrkitError, explain
from hwrkit.search.spotting.posteriorgram import INDEX_DEPTH
from hwrkit.web.review.folder import Folder
from hwrkit.web.review.proof import Proof

log = logging.getLogger(__name__)

HITS = 40
MIN_CONFIDENCE = 0.05


class Finder:
    """Reads the pages into its index from the first query on."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._path = folder.home / FOLDER / "review.index"
        self._proofs = {PageKey(str(each.path.resolve()), "", 0): each for each in folder.in_order}
        self._worker: threading.Thread | None = None
        self._lock = threading.Lock()

    def find(self, query: str) -> dict[str, Any]:
        """Give the hits so far, and how many pages are still to be read."""
        with Store.opened(self._path, creates=True) as store:
            hits = search(store, query, HITS, MIN_CONFIDENCE)
            stale = self._stale(store)
        with self._lock:
            if stale and not (self._worker and self._worker.is_alive()):
                self._worker = threading.Thread(target=self._read, args=(stale,), daemon=True)
                self._worker.start()
        found = [
            {
                "key": self._proofs[hit.key].key,
                "box": hit.box,
                "confidence": hit.confidence,
                "text": hit.text,
            }
            for hit in hits
            if hit.key in self._proofs and hit.key not in stale
        ]
        return {"hits": found, "unread": len(stale)}

    def _stale(self, store: Store) -> dict[PageKey, Stamp]:
        known = store.stamps()
        identity = self._folder.reader.identity
        stamps = {key: Stamp(_status(proof), identity) for key, proof in self._proofs.items()}
        return {key: stamp for key, stamp in stamps.items() if known.get(key) != stamp}

    def _read(self, stale: dict[PageKey, Stamp]) -> None:
        with Store.opened(self._path) as store:
            for key, stamp in stale.items():
                proof = self._proofs[key]
                reader = self._folder.reader
                try:
                    page = proof.page(reader)
                    page = page.with_lines(
                        replace(line, is_checked=line.is_by_a_person) for line in page.lines
                    )
                    lines = (
                        reader.with_depth(INDEX_DEPTH).fill_in(proof.grey, page).lines
                        if page.lines
                        else ()
                    )
                except (HwrkitError, OSError) as error:
                    log.warning("%s", explain(error))
                    lines = ()
                store.put(key, stamp, stored_lines(lines))


def _status(proof: Proof) -> str:
    """Describe the file that a page is read from."""
    files = str(proof.path), proof.source.place, str(proof.source.origin)
    status = os.stat(next((file for file in files if os.path.exists(file)), "."))
    return f"{status.st_size}@{status.st_mtime_ns}"
