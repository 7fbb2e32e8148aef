"""The lines of a Word document, with the numbers and indents that Word shows beside its text."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache
from typing import IO, Any

from docx.opc.constants import RELATIONSHIP_TYPE as Related
from docx.opc.pkgreader import PackageReader
from docx.oxml.ns import nsmap, qn
from docx.oxml.parser import parse_xml

from derive.base.errors import DeriveError, InputError, LimitError
from derive.coursework.findings import brief
from derive.coursework.richtext import (
    MAX_INDENT,
    Transcript,
    gap,
    numeral,
    raised,
    row_lines,
    transcript,
)
from derive.coursework.uploads import require_plain

_MARKUP = 32  # bytes of XML for each byte that an answer may have
_TWIPS = 180  # of a column. Word indents by 720.
_NUMERALS = {"lowerLetter": "a", "upperLetter": "A", "lowerRoman": "i", "upperRoman": "I"}
_SIGNS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
_SYMBOL_FONT = dict(
    zip(b"\xd8\xd9\xda\xc6\xde\xae\x5e\x7b\x7c\x7d\x2d", "¬∧∨∅⇒→⊥{|}-", strict=True)
)
_UNSEEN = {"del", "moveFrom", "instrText", "fldChar", "commentReference", "tblGrid"}
_GAPS = {
    **dict.fromkeys(["drawing", "pict", "AlternateContent"], "a picture or a text box"),
    **dict.fromkeys(["object", "altChunk", "subDoc"], "an embedded object"),
    **dict.fromkeys(["footnoteReference", "endnoteReference"], "a footnote"),
    **dict.fromkeys(
        ["f", "rad", "nary", "m", "limLow", "limUpp", "groupChr", "sPre", "borderBox", "phant"],
        "an equation that is not on one line",
    ),
}
_MARGINS = {Related.HEADER: "header", Related.FOOTER: "footer", Related.COMMENTS: "comment"}

Node = Any  # an element of python-docx's tree, each tag of which has a class of its own


def read_document(file: IO[bytes], source: str, max_bytes: int) -> Transcript:
    try:
        if len(data := file.read(max_bytes + 1)) > max_bytes:
            raise LimitError(f"{source}: more than the limit of {max_bytes:,} bytes")
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in archive.infolist():
                require_plain(member, source)
            if sum(member.file_size for member in archive.infolist()) > _MARKUP * max_bytes:
                raise LimitError(f"{source}: it expands to more than {_MARKUP * max_bytes:,} bytes")
        body, parts = _parts(data)
        lines = list(_Reader(dict(parts)).lines(body))
        notes = [
            f"passed over the {_MARGINS[kind]}: {brief(text, 80)}"
            for kind, xml in parts
            if kind in _MARGINS and (text := _text(parse_xml(xml)).strip())
        ]
    except (DeriveError, MemoryError):
        raise
    except Exception:  # the libraries for ZIP, XML and Word each have exception types of their own
        raise InputError(
            f"{source} is damaged, has a password, or is not a Word document"
        ) from None
    found = transcript(lines, source, [note.replace("\0", "") for note in notes])
    if len(found.text.encode()) > max_bytes:
        raise LimitError(f"{source}: more than the limit of {max_bytes:,} bytes")
    return found


def _parts(data: bytes) -> tuple[Node, list[tuple[str, bytes]]]:
    """The body, and the parts that it links to by their kind. Few of them ever need parsing."""
    package = PackageReader.from_file(io.BytesIO(data))  # type: ignore[no-untyped-call]
    xml = {name: blob for name, _, _, blob in package.iter_sparts()}
    links = [(owner, link) for owner, link in package.iter_srels() if not link.is_external]
    main = next(k.target_partname for _, k in links if k.reltype == Related.OFFICE_DOCUMENT)
    parts = [(link.reltype, xml[link.target_partname]) for owner, link in links if owner == main]
    return _find(parse_xml(xml[main]), "w:body"), parts


@lru_cache(4)  # a class's documents often come from one template
def _children(xml: bytes | None) -> list[Node]:
    return list(parse_xml(xml)) if xml else []


class _Reader:
    def __init__(self, parts: Mapping[str, bytes]) -> None:
        self._parts = parts
        nodes = _children(parts.get(Related.NUMBERING))
        self._lists = {each.get(qn("w:numId")): each for each in nodes if _tag(each) == "num"}
        self._schemes = {each.get(qn("w:abstractNumId")): each for each in nodes}
        self._counts: dict[str | None, dict[int, int]] = {}
        self._begun: set[tuple[str | None, int]] = set()

    @cached_property
    def _styles(self) -> dict[str, Node]:
        nodes = _children(self._parts.get(Related.STYLES))
        return {each.get(qn("w:styleId")): each for each in nodes}

    def lines(self, parent: Node) -> Iterator[str]:
        for node in parent:
            if (tag := _tag(node)) == "p":
                yield from self._paragraph(node)
            elif tag == "tr" and _find(node, "w:trPr/w:del") is None:
                yield from row_lines([list(self.lines(cell)) for cell in node if _is_content(cell)])
            elif tag in _GAPS or tag in ("oMath", "oMathPara"):
                yield _text(node)
            elif tag != "tr" and _is_content(node):
                yield from self.lines(node)

    def _paragraph(self, node: Node) -> list[str]:
        text = _text(node)
        if not text and _find(node, "w:pPr/w:rPr/w:del") is not None:
            return []
        if _find(node, "w:pPr") is None:
            return (text if text.strip() else "").expandtabs(4).split("\n")
        layers, name = [node], _value(node, "w:pPr/w:pStyle")
        while name and name in self._styles and len(layers) < 20:
            layers.append(self._styles[name])
            name = _value(layers[-1], "w:basedOn")
        depth = int(_first(layers, "w:pPr/w:numPr/w:ilvl") or 0)
        marker, level = self._marker(_first(layers, "w:pPr/w:numPr/w:numId"), depth)
        layers.insert(1, level)
        left, start, first, hanging = (
            int(float(_first(layers, "w:pPr/w:ind", f"w:{side}") or 0))
            for side in ("left", "start", "firstLine", "hanging")
        )
        indent = " " * min(((left or start) + first - hanging) // _TWIPS, MAX_INDENT)
        # An empty item keeps its place in the count, but is not a line of the answer.
        lines = (marker + text if text.strip() else "").expandtabs(4).split("\n")
        return [indent + line for line in lines]

    def _marker(self, list_id: str | None, depth: int) -> tuple[str, Node]:
        """Counts an item. Lists of one scheme share their count, unless one says to start anew."""
        own = self._lists.get(list_id)
        scheme = _value(own, "w:abstractNumId")
        if scheme is None or not 0 <= depth < 9:
            return "", None
        overrides = [_find(own, f"w:lvlOverride[@w:ilvl='{n}']") for n in range(depth + 1)]
        levels = [
            _find(override, "w:lvl")
            if _find(override, "w:lvl") is not None
            else _find(self._schemes.get(scheme), f"w:lvl[@w:ilvl='{n}']")
            for n, override in enumerate(overrides)
        ]
        if levels[depth] is None:
            return gap("a list number of an unknown style"), None
        starts = [int(_value(level, "w:start") or 0) for level in levels]
        before = self._counts.get(scheme, {})
        counts = {n: before.get(n, starts[n]) for n in range(depth)}
        counts[depth] = before[depth] + 1 if depth in before else starts[depth]
        anew = _value(overrides[depth], "w:startOverride")
        if anew and (list_id, depth) not in self._begun:
            counts[depth] = int(anew)
        self._counts[scheme] = counts
        self._begun.add((list_id, depth))
        styles = [_value(level, "w:numFmt") or "" for level in levels]
        if styles[depth] == "bullet":
            return "", levels[depth]
        marker = (_value(levels[depth], "w:lvlText") or "")[:40]
        for n, style in enumerate(styles):
            marker = marker.replace(f"%{n + 1}", numeral(counts[n], _NUMERALS.get(style, "1")))
        return marker and marker + (". " if marker.isdecimal() else " "), levels[depth]


def _text(node: Node) -> str:
    """Of a paragraph or a part of one. In an equation, brackets and bars are structure."""
    if node is None or not _is_content(node):
        return ""
    if (tag := _tag(node)) in _GAPS:
        return gap(_GAPS[tag])
    match tag:
        case "t":
            return re.sub("[\uf000-\uf0ff]", lambda c: _symbol(node, ord(c[0])), node.text or "")
        case "sym":
            return _symbol(node, int(node.get(qn("w:char")), 16))
        case "r":
            return _run(node)
        case "d":
            opening, between, closing = (
                default if (sign := _value(node, f"m:dPr/m:{name}", "m:val")) is None else sign[:1]
                for name, default in (("begChr", "("), ("sepChr", "|"), ("endChr", ")"))
            )
            return opening + between.join(map(_text, node.findall(qn("m:e")))) + closing
        case "bar" | "acc":
            below = tag == "bar" and _value(node, "m:barPr/m:pos", "m:val") != "top"
            accent = _value(node, "m:accPr/m:chr", "m:val") if tag == "acc" else "\u0305"
            base = _text(_find(node, "m:e")).strip()
            negates = not below and accent in ("\u0304", "\u0305", "¯", "‾") and base.isalnum()
            return f"¬{base}" if negates else gap("an accent in an equation")
        case "eqArr" | "oMathPara":
            text = "\n".join(filter(None, (_text(each).strip("\n") for each in node)))
            return text.replace("&", "") if tag == "eqArr" else text  # there it aligns, unseen
    text = _SIGNS.get(tag) or "".join(map(_text, node))
    return raised(text) if tag == "sup" else text


def _run(node: Node) -> str:
    text = "".join(map(_text, node))
    if _find(node, "w:rPr") is None:
        return text
    for effect, what in (("strike", "struck-out"), ("dstrike", "struck-out"), ("vanish", "hidden")):
        switch = _find(node, f"w:rPr/w:{effect}")
        if switch is not None and switch.get(qn("w:val")) not in ("0", "false", "off") and text:
            return gap(f"{what} text")
    return raised(text) if _value(node, "w:rPr/w:vertAlign") == "superscript" else text


def _symbol(node: Node, code: int) -> str:
    font = node.get(qn("w:font")) or _value(node.getparent(), "w:rPr/w:rFonts", "w:ascii")
    if font == "Wingdings" and code & 0xFF in (0xE0, 0xE8):  # what Word makes of --> and ==>
        return "→" if code & 0xFF == 0xE0 else "⇒"
    known = _SYMBOL_FONT.get(code & 0xFF) if font == "Symbol" else None
    return known or gap(f"a sign of the font {brief(font, 40)}")


def _tag(node: Node) -> str:
    return node.tag.rpartition("}")[2] if isinstance(node.tag, str) else ""


def _is_content(node: Node) -> bool:
    return not (tag := _tag(node)).endswith(("Pr", "PrEx")) and tag not in _UNSEEN


def _find(node: Node, path: str) -> Node:
    return None if node is None else node.find(path, nsmap)


def _value(node: Node, path: str, attribute: str = "w:val") -> str | None:
    found = _find(node, path)
    return None if found is None else found.get(qn(attribute))


def _first(layers: list[Node], path: str, attribute: str = "w:val") -> str | None:
    """A paragraph's own setting goes before its list's, and that before its styles'."""
    return next(filter(None, (_value(each, path, attribute) for each in layers)), None)
