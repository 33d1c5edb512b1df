"""InkML. A sample is an innermost traceGroup or traceView with a label, or else the whole file."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from hwrkit.corpora.inkml_contexts import MAX_DEPTH, Contexts, id_of
from hwrkit.corpora.inkml_traces import parse_trace
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.corpora.xml_files import is_inkml, starts_of
from hwrkit.document.formats.xml_reading import parse_xml
from hwrkit.errors import HwrkitError, located
from hwrkit.io.samples import MAX_POINTS, Ink, Record

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_GROUPS = ("traceGroup", "traceView")
_Stroke = list[tuple[float, float]]
_Tree = list[Any]  # a stroke, or a list of trees


def detect(source: Source) -> bool:
    return next(_members(source), None) is not None


def _members(source: Source) -> Iterator[str]:
    for member, start in starts_of(source, ".inkml", ".xml", ".ink"):
        if member.lower().endswith(".inkml") or is_inkml(start):
            yield member


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    for member in source.members if source.is_single_file else _members(source):
        document = _Document(_parse(source.read(member), source.place(member)))
        groups = document.labelled_groups()
        writer = _annotation(document.root, "writer")
        with located(source.place(member)):
            if options.labelled and not (groups or _label(document.root)):
                raise HwrkitError(
                    'has no <annotation type="truth">. Add one, or pass --unlabelled.'
                )
            inks = [document.ink(group) for group in groups or [document.root]]
        for number, (group, ink) in enumerate(zip(groups or [document.root], inks, strict=True), 1):
            name = f"{member}:{number:04}" if groups else member
            yield Record(name, ink, _label(group), writer)


def whole_ink(data: bytes, name: str) -> Ink:
    """Read all the traces of a file, whatever groups they are in."""
    document = _Document(_parse(data, name))
    with located(name):
        return document.ink(document.root)


def _parse(data: bytes, name: str) -> "Element":
    if (root := parse_xml(data, name)).tag != "ink":
        raise HwrkitError(f"{name}: starts with <{root.tag}>, not <ink>. Give an InkML file.")
    return root


def _annotation(element: "Element", kind: str) -> str | None:
    return element.findtext(f"annotation[@type='{kind}']", "").strip() or None


def _label(element: "Element") -> str | None:
    """Find a trace group's label. CROHME calls it truth, and MathWriting label."""
    return _annotation(element, "truth") or _annotation(element, "label")


class _Document:
    def __init__(self, root: "Element") -> None:
        self.root = root
        self._work = 0
        self._parents = {child: parent for parent in root.iter() for child in parent}
        # CROHME's traces and groups share their numbers, and references mean the traces.
        by_rank = sorted(root.iter(), key=lambda element: element.tag == "trace")
        self._by_id = {id_of(element): element for element in by_rank}
        self._contexts = Contexts(root, self._parents, self._follow, self._by_id)
        self._continued_by = {
            self._by_id.get(trace.attrib["priorRef"].removeprefix("#")): trace
            for trace in root.iter("trace")
            if trace.get("continuation") in ("middle", "end") and "priorRef" in trace.attrib
        }
        self._continued_by.pop(None, None)
        self._continuations = set(self._continued_by.values())

    def labelled_groups(self) -> list["Element"]:
        labelled = [each for each in self.root.iter() if each.tag in _GROUPS and _label(each)]
        outer = set()
        for group in labelled:
            while (group := self._parents.get(group, self.root)) not in outer:
                outer.add(group)
        return [group for group in labelled if group not in outer]

    def ink(self, element: "Element") -> Ink:
        self._work = 0
        if element is self.root:  # whose views only repeat its traces
            return Ink([self._stroke(trace) for trace in element.iter("trace")])
        return Ink(_strokes_in(self._tree(element, 0)))

    def _tree(self, element: "Element", depth: int) -> _Tree:
        self._work += 1
        if depth > MAX_DEPTH or self._work > MAX_POINTS:
            raise HwrkitError("its groups refer to themselves or to too many points. Flatten them.")
        if element.tag == "trace":
            return self._stroke(element)
        if "traceDataRef" not in element.attrib:
            children = (child for child in element if child.tag in ("trace", *_GROUPS))
            return [self._tree(child, depth + 1) for child in children]
        tree = self._tree(self._follow(element.attrib["traceDataRef"]), depth + 1)
        return _between(tree, _indices(element.get("from")), _indices(element.get("to")))

    def _stroke(self, trace: "Element") -> _Stroke:
        """Read a trace, with the traces that continue it, which on their own are empty."""
        if trace.get("type") == "penUp" or trace in self._continuations:
            return []
        parts = [trace]
        while parts[-1] in self._continued_by:
            parts.append(self._continued_by[parts[-1]])
        with located(f"trace {id_of(trace) or 'without an id'}"):
            channels = self._contexts.channels_of(trace)
            text = ",".join(part.text or "" for part in parts)
            points = channels.on_canvas(parse_trace(text, channels.x, channels.y))
        self._work += len(points)
        return points

    def _follow(self, reference: str) -> "Element":
        if (element := self._by_id.get(reference.removeprefix("#"))) is None:
            raise HwrkitError(f"refers to {reference}, which is not in the file. Correct the id.")
        return element


def _indices(text: str | None) -> list[int]:
    """Turn a traceView's 2:14, which is point 14 of part 2, into indices from 0."""
    if not re.fullmatch(r"(0*[1-9][0-9]{0,8}(:|$))*", text or ""):
        raise HwrkitError("a traceView's from or to is not like 2 or 2:14. Correct it.")
    return [int(number) - 1 for number in re.findall(r"[0-9]+", text or "")]


def _between(tree: _Tree, first: list[int], last: list[int]) -> _Tree:
    """Cut out the part of a tree from one place to another, with both.

    An empty place is the end.
    """
    part = tree[: last[0] + 1] if last else tree[:]
    if part and isinstance(part[0], list):
        if last[1:] and len(part) > last[0]:
            part[-1] = _between(part[-1], [], last[1:])
        if first[1:] and len(part) > first[0]:
            part[first[0]] = _between(part[first[0]], first[1:], [])
    return part[first[0] :] if first else part


def _strokes_in(tree: _Tree) -> list[_Stroke]:
    if tree and isinstance(tree[0], tuple):
        return [tree]
    return [stroke for branch in tree for stroke in _strokes_in(branch)]
