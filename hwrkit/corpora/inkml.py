"""InkML. A sample is an innermost traceGroup with a `truth` annotation, or else the whole file."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from hwrkit.corpora.inkml_traces import parse_trace
from hwrkit.corpora.reader import ReadOptions
from hwrkit.corpora.source import Source
from hwrkit.errors import HwrkitError, located
from hwrkit.io.samples import MAX_POINTS, Ink, Record

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

MAX_DEPTH = 100
_Stroke = list[tuple[float, float]]


def detect(source: Source) -> bool:
    return next(_members(source), None) is not None


def _members(source: Source) -> Iterator[str]:
    for member in source.ending_in(".inkml", ".xml", ".ink", or_the_only_file=True):
        with source.open(member) as stream:
            start = stream.read(4096).replace(b"\0", b"")
        if member.lower().endswith(".inkml") or b"2003/InkML" in start or b"<ink>" in start:
            yield member


def read(source: Source, options: ReadOptions) -> Iterator[Record]:
    for member in source.members if source.is_single_file else _members(source):
        document = _Document(_parse(source.read(member), source.place(member)))
        groups, writer = document.labelled_groups(), _annotation(document.root, "writer")
        with located(source.place(member)):
            if options.labelled and not (groups or _annotation(document.root, "truth")):
                raise HwrkitError(
                    'has no <annotation type="truth">. Add one, or pass --unlabelled.'
                )
            inks = [document.ink(group) for group in groups or [document.root]]
        for number, (group, ink) in enumerate(zip(groups or [document.root], inks, strict=True), 1):
            name = f"{member}:{number:04}" if groups else member
            yield Record(name, ink, _annotation(group, "truth"), writer)


def _parse(data: bytes, name: str) -> "Element":
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root: Element = ElementTree.fromstring(data)
    except DefusedXmlException:
        raise HwrkitError(
            f"{name}: declares XML entities, which can be unsafe. Remove them."
        ) from None
    except ElementTree.ParseError as error:
        cause = str(error).rpartition(": line")[0]
        raise HwrkitError(
            f"{name}, line {error.position[0]}: malformed XML, {cause}. Correct it."
        ) from None
    except (LookupError, ValueError):
        raise HwrkitError(
            f"{name}, line 1: the encoding is not supported. Save it as UTF-8."
        ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "ink":
        raise HwrkitError(f"{name}: starts with <{root.tag}>, not <ink>. Give an InkML file.")
    return root


def _annotation(element: "Element", kind: str) -> str | None:
    return element.findtext(f"annotation[@type='{kind}']", "").strip() or None


def _id_of(element: "Element") -> str | None:
    return element.get("{http://www.w3.org/XML/1998/namespace}id") or element.get("id")


class _Document:
    def __init__(self, root: "Element") -> None:
        self.root, self._work = root, 0
        self._parents = {child: parent for parent in root.iter() for child in parent}
        # CROHME's traces and groups share their numbers, and references mean the traces.
        by_rank = sorted(root.iter(), key=lambda element: element.tag == "trace")
        self._by_id = {_id_of(element): element for element in by_rank}
        # Without a reference, a trace has the format that was last declared before it.
        self._current_format: dict[Element, Element | None] = {}
        current = root.find(".//traceFormat")
        for element in root:
            if element.tag in ("traceFormat", "context"):
                found = self._format_in(element)
                current = current if found is None else found
            self._current_format.update(dict.fromkeys(element.iter("trace"), current))

    def labelled_groups(self) -> list["Element"]:
        labelled = [group for group in self.root.iter("traceGroup") if _annotation(group, "truth")]
        outer = set()
        for group in labelled:
            while (group := self._parents.get(group, self.root)) not in outer:
                outer.add(group)
        return [group for group in labelled if group not in outer]

    def ink(self, element: "Element") -> Ink:
        self._work = 0
        if element is self.root:  # whose views only repeat its traces
            return Ink([self._stroke(trace) for trace in element.iter("trace")])
        return Ink(self._strokes(element, 0))

    def _strokes(self, element: "Element", depth: int) -> list[_Stroke]:
        self._work += 1
        if depth > MAX_DEPTH or self._work > MAX_POINTS:
            raise HwrkitError("its groups refer to themselves or to too many points. Flatten them.")
        if element.tag == "trace":
            return [self._stroke(element)]
        if element.tag not in ("traceGroup", "traceView"):
            return []
        if "traceDataRef" not in element.attrib:
            return [stroke for child in element for stroke in self._strokes(child, depth + 1)]
        target = self._follow(element.attrib["traceDataRef"])
        strokes, ends = self._strokes(target, depth + 1), (element.get("from"), element.get("to"))
        if not any(ends):
            return strokes
        if not all(
            end is None or (end.isdecimal() and 0 < len(end) < 10 and int(end)) for end in ends
        ):
            raise HwrkitError(
                "a traceView's from or to is not a plain number. Refer to the traces."
            )
        part = slice(int(ends[0] or 1) - 1, int(ends[1]) if ends[1] else None)
        if target.tag == "trace":
            return [strokes[0][part]]
        chosen = [child for child in target if child.tag.startswith("trace")][part]
        return [stroke for child in chosen for stroke in self._strokes(child, depth + 1)]

    def _stroke(self, trace: "Element") -> _Stroke:
        if trace.get("type") == "penUp":
            return []
        with located(f"trace {_id_of(trace) or 'without an id'}"):
            channels = self._channels(trace)
            names = [channel.get("name") for channel in channels] or ["X", "Y"]
            if not {"X", "Y"} <= set(names):
                raise HwrkitError("its format lacks X or Y. Add the channel.")
            points = parse_trace(trace.text or "", names.index("X"), names.index("Y"))
        self._work += len(points)
        flipped = {
            channel.get("name") for channel in channels if channel.get("orientation") == "-ve"
        }
        sign_x, sign_y = (-1 if name in flipped else 1 for name in "XY")
        return [(sign_x * x, sign_y * y) for x, y in points]

    def _channels(self, trace: "Element") -> list["Element"]:
        holder, declared = trace, self._current_format[trace]
        for _ in range(MAX_DEPTH):
            if reference := holder.get("contextRef"):
                if reference == "#DefaultContext":
                    return []
                found = self._format_in(self._follow(reference))
                declared = declared if found is None else found
                break
            holder = self._parents.get(holder, self.root)
        return [] if declared is None else declared.findall("channel")

    def _format_in(self, element: "Element") -> "Element | None":
        for _ in range(MAX_DEPTH):
            if (found := next(element.iter("traceFormat"), None)) is not None:
                return found
            names = ("traceFormatRef", "inkSourceRef", "contextRef")
            referred = (self._by_id.get(element.get(name, "").removeprefix("#")) for name in names)
            if (
                following := next((other for other in referred if other is not None), None)
            ) is None:
                break
            element = following
        return None

    def _follow(self, reference: str) -> "Element":
        if (element := self._by_id.get(reference.removeprefix("#"))) is None:
            raise HwrkitError(f"refers to {reference}, which is not in the file. Correct the id.")
        return element
