"""The public class for searching."""

import os
from collections.abc import Iterable

from hwrkit.api.model import Model
from hwrkit.api.pages import page_reader, paths_of, raise_error
from hwrkit.collection.index.building import lines_to_store, plan
from hwrkit.collection.index.searching import LIMIT, MIN_CONFIDENCE, Hit, search
from hwrkit.collection.index.store import Store
from hwrkit.collection.listing import list_inputs
from hwrkit.errors import HwrkitError
from hwrkit.io.atomic import StrPath


class Index:
    """The file in which `hwrkit index` keeps what the ink of many pages could say.

    It is open only during a call, so threads and processes may share it.

    Args:
        path: Where it lies, or where `add` is to make it.

    Example:
        >>> index = hwrkit.Index("letters.index")
    """

    def __init__(self, path: StrPath) -> None:
        self._path = os.path.abspath(path)

    def add(
        self,
        sources: StrPath | Iterable[StrPath],
        model: Model | StrPath | None = None,
        *,
        segmenter: Model | StrPath | None = None,
        language: str | None = None,
    ) -> int:
        """Read the pages that are new or have changed, and drop those that are gone.

        Args:
            sources: Files, folders or archives of pages.
            model: As for `read`.
            segmenter: As for `read`.
            language: As for `read`.

        Returns:
            How many pages it has read.

        Raises:
            HwrkitError: A page cannot be read, or the file is no index. Earlier pages are kept.

        Example:
            >>> index.add("letters/", "hand.mdl")
        """
        reader = page_reader(model, segmenter, language)
        paths = paths_of(sources)
        listed = list_inputs(paths)
        with Store.opened(self._path, creates=True) as store:
            tasks = plan(store, paths, listed, listed, reader.identity, raise_error)
            for task in tasks:
                store.put(task.key, task.stamp, lines_to_store(reader, task))
        return len(tasks)

    def search(
        self, query: str, limit: int = LIMIT, min_confidence: float = MIN_CONFIDENCE
    ) -> list[Hit]:
        """Find a word or a phrase.

        Args:
            query: Its case, accents and punctuation do not count, and * stands for any letters.
            limit: The most hits to give.
            min_confidence: Hits that are less sure than this are left out.

        Returns:
            Each `Hit`, best first.

        Raises:
            HwrkitError: The query has no letter or digit, or the index is damaged or too new.

        Example:
            >>> pages = {hit.image for hit in index.search("Kew Gardens", min_confidence=0.5)}
        """
        if limit < 1:
            raise HwrkitError(f"limit is {limit}. Give 1 or more.")
        with Store.opened(self._path) as store:
            return search(store, query, limit, min_confidence)
