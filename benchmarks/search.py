"""A query on 10,000 pages, against a search of their texts that allows for errors."""

import subprocess
from itertools import cycle, islice

from rapidfuzz import fuzz, process

import hwrkit
from hwrkit.api.pages import page_reader
from hwrkit.collection.index.building import stored_lines
from hwrkit.collection.index.store import PageKey, Stamp, Store
from hwrkit.collection.listing import list_inputs
from hwrkit.search.spotting.posteriorgram import INDEX_DEPTH
from hwrkit.text.search_form import search_form

from harness import HWRKIT, Row, Workspace, check, corpus, median_seconds

PAGES = 10_000
QUERIES = ("province", "histoire", "premier", "nord du", "commun*")


def search_vs_rapidfuzz(work: Workspace) -> Row:
    """The pages are copies of Copiste's test pages. The peer has their readings in memory."""
    reader = page_reader(None).with_depth(INDEX_DEPTH)
    sources = list_inputs([str(corpus("copiste") / "test.zip")])
    pages = [stored_lines(reader.read(next(source.images())).lines) for source in sources]
    path = work.folder / "copies.index"
    path.unlink(missing_ok=True)
    texts = []
    with Store.opened(path, creates=True) as store:
        for number, lines in enumerate(islice(cycle(pages), PAGES)):
            store.put(PageKey(str(path.absolute()), "", number), Stamp("", ""), lines)
            texts += [search_form(line.text) for line in lines]
    index = hwrkit.Index(path)
    check(all(map(index.search, QUERIES)), "a query has no hits")

    def peer() -> object:
        return [process.extract(q, texts, scorer=fuzz.partial_ratio, limit=100) for q in QUERIES]

    def programs() -> object:
        return [subprocess.check_output([*HWRKIT, "search", path, query]) for query in QUERIES]

    works = [lambda: [*map(index.search, QUERIES)], programs, peer]
    ours, whole, theirs = (1000 * each / len(QUERIES) for each in median_seconds(works, 3))
    size = f"{path.stat().st_size / PAGES / 1000:.0f} kB a page"
    return Row(
        f"{ours:.0f} ms, {whole:.0f} ms as a program, {size}", f"{theirs:.0f} ms", theirs / ours
    )
