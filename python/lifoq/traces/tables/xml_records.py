"""XML, read as a stream. A record is an element, and its fields are its attributes and the elements within it."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import IO, NamedTuple, NoReturn
from xml.parsers import expat

from lifoq.traces import limits
from lifoq.traces.tables.records import Hints, Record, choose, field_names, record_table
from lifoq.traces.tables.table import SAMPLE_ROWS, LogTable, Omissions
from lifoq.traces.text import quoted, readings
from lifoq.traces.values.cells import MAX_CELL_LENGTH

START = re.compile(r"\s*<(\?xml|!|[\w:.-]+(\s+[\w:.-]+\s*=|\s*>\s*<))")
# Fields that every record gains: its tag, its number among all elements, and the number of the one around it.
TAG, NUMBER, PARENT = "<tag>", "<number>", "<parent>"

_SAMPLE_ELEMENTS = 20_000
_MAX_TAGS_A_ROW = 5
# XML forbids these, but JMeter writes them in the bodies of responses.
_CONTROL_CODE = re.compile(r"&#x(?:1?[0-8bcef]|1[9ad]|fff[ef]|d[89a-f]\w\w);")


class _Element(NamedTuple):
    line: int
    number: int
    path: tuple[str, ...]
    fields: Record


def xml_table(text: IO[str], hints: Hints) -> LogTable:
    """The table of the elements that hold the jobs."""
    limits.check_rows(sum(block.count("<") for block in limits.blocks(text)) // _MAX_TAGS_A_ROW)
    groups: dict[tuple[str, ...], list[Record]] = defaultdict(list)
    for element in islice(_elements(text, None), _SAMPLE_ELEMENTS):
        if len(groups[element.path]) < SAMPLE_ROWS:
            groups[element.path].append(element.fields)
    if not groups or next(iter(groups))[0].lower() == "html":
        raise ValueError("the file is XML or HTML with no records; give an element for each job, or save it as CSV")
    path = choose(groups, hints)
    limits.check_rows(sum(block.count(f"<{path[-1]}{end}") for block in limits.blocks(text) for end in " >"))
    by_tool = hints.is_from_tool(field_names(groups[path]))

    def records(omissions: Omissions) -> Iterator[tuple[int, Record]]:
        # A tool may write its records under several tags, and within each other.
        is_record = {path[-1]: True}
        for line, _, at, fields in _elements(text, omissions):
            if by_tool and at[-1] not in is_record:
                is_record[at[-1]] = hints.is_from_tool(list(fields))
            if is_record[at[-1]] if by_tool else at[-1] == path[-1] and path[-1] not in at[len(path) - 1 : -1]:
                yield line, fields

    sample = [{name: value for name, value in fields.items() if name[0] != "<"} for fields in groups[path]]
    return record_table(sample, records, hints, "line", [] if by_tool else [f"The records are {quoted(path[-1])}."])


def safe_parser(encoding: str | None = None) -> "expat.XMLParserType":
    """A parser that refuses to declare an entity, and so expands and fetches none."""

    def refuse(*_: object) -> NoReturn:
        raise limits.LimitError("the XML declares entities, which are not read; delete its DOCTYPE")

    parser = expat.ParserCreate(encoding)
    parser.EntityDeclHandler = refuse
    return parser


def _elements(text: IO[str], omissions: Omissions | None) -> Iterator[_Element]:
    """The elements that have fields, as each one ends. Without ``omissions``, a missing end is passed over."""
    parser, count, content = safe_parser("utf-8"), 0, ""
    stack = [_Element(0, 0, (), {})]
    ended: list[_Element] = []

    def start(tag: str, attributes: Record) -> None:
        nonlocal count, content
        count, content = count + 1, ""
        limits.check_depth(len(stack))
        stack.append(_Element(parser.CurrentLineNumber, count, (*stack[-1].path, tag.rpartition(":")[2]), attributes))

    def characters(data: str) -> None:
        nonlocal content
        if len(content) <= MAX_CELL_LENGTH:
            content = (content + data).lstrip()

    def end(_: str) -> None:
        nonlocal content
        element = stack.pop()
        tag, parent, fields = element.path[-1], stack[-1], element.fields
        value = {**fields, "": content} if fields and content else dict(fields) or content
        parent.fields.setdefault(tag, value)
        if fields or len(stack) == 2:
            own = fields | {tag: content} if content or not fields else fields
            ended.append(
                element._replace(fields=own | {TAG: tag, NUMBER: str(element.number), PARENT: str(parent.number)})
            )
        content = ""

    parser.StartElementHandler, parser.CharacterDataHandler, parser.EndElementHandler = start, characters, end
    text.seek(0)
    block, size = text.read(2**18).lstrip(), 0
    try:
        while block:
            data = _CONTROL_CODE.sub("", readings(block + text.readline(2**18))[0]).encode()
            parser.Parse(data)
            yield from ended
            ended.clear()
            limits.check_line_length((size := size + len(data)) - parser.CurrentByteIndex)
            block = text.read(2**18)
        parser.Parse(b"", True)
        yield from ended
    except expat.ExpatError as error:
        if block:
            raise ValueError(f"the XML is damaged ({error}); correct it or copy it again") from None
        if omissions:
            omissions.add_unreadable([error.lineno], f"the XML is cut short at line {error.lineno}; copy it again")
