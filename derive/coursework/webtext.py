"""The lines of an answer that was typed into the editor of Moodle or Canvas."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lxml import etree
from lxml.etree import _Element as Element

from derive.base.errors import InputError
from derive.coursework.richtext import (
    MAX_INDENT,
    Transcript,
    gap,
    numeral,
    raised,
    row_lines,
    transcript,
)

_BLOCKS = {"p", "div", "pre", "blockquote", "li", "dd", "dt", "hr", *(f"h{n}" for n in range(1, 7))}
_GAPS = {
    **dict.fromkeys(["img", "svg", "canvas"], "a picture"),
    **dict.fromkeys(["video", "audio", "iframe", "object", "embed"], "embedded media"),
    **dict.fromkeys(["s", "del", "strike"], "struck-out text"),
    "math": "a MathML equation",
}
_BREAK = "\r"  # a block's edge. Any number of them in a row end one line.
_PIXELS = 10  # of a column


def read_page(html: str, source: str) -> Transcript:
    parser = etree.HTMLParser(encoding="utf-8", remove_comments=True, remove_pis=True)
    page = etree.fromstring(html.encode(), parser) if html.strip() else None
    if page is None or (body := page.find("body")) is None:
        raise InputError(f"{source} is empty")
    if any(error.level_name == "FATAL" for error in parser.error_log):
        raise InputError(f"{source} is damaged, or nested too deeply")
    if source.endswith("_link.html"):
        raise InputError(f"{source} is a link to a web page, which is not followed")
    if source.endswith("_text.html") and (title := body.find("h1")) is not None:
        title.clear()  # Canvas has put it there
        for frame in body.iterfind("div"):
            frame.attrib.pop("style", "")
    return transcript(_lines(_content(body)), source)


def _lines(text: str) -> list[str]:
    """The spaces that HTML shows are no-break spaces by now."""
    blocks = (
        block.strip(" ").removesuffix("\n") for block in text.split(_BREAK) if block.strip(" ")
    )
    return [re.sub(" +", " ", line.strip(" ")) for block in blocks for line in block.split("\n")]


def _block(lines: list[str]) -> str:
    return _BREAK + "\n".join(lines) + "\n" + _BREAK


def _content(element: Element, verbatim: bool = False) -> str:
    def spaced(text: str | None) -> str:
        if verbatim:
            return (text or "").replace(_BREAK, "").expandtabs(4).replace(" ", "\xa0")
        return re.sub(r"[ \t\r\n\f]+", " ", text or "")

    parts = (_text(child, verbatim) + spaced(child.tail) for child in element)
    return spaced(element.text) + "".join(parts)


def _text(element: Element, verbatim: bool) -> str:
    tag, style = element.tag, element.get("style", "").lower()
    if tag == "img" and (latex := element.get("data-equation-content")):
        return " ".join(latex.split())
    if tag in _GAPS or "line-through" in style or "overline" in style:
        return gap(_GAPS.get(tag, "text with a line through or over it"))
    if tag in ("script", "style"):
        return ""
    if tag == "br":
        return "\n"
    if tag == "tr":
        return _block(row_lines([_lines(_content(cell)) for cell in element]))
    if tag in ("ol", "ul"):
        return _block(list(_items(element)))
    text = _content(element, verbatim or tag == "pre")
    if tag not in _BLOCKS:
        return raised(text) if tag == "sup" else text
    margin = re.search(r"(?:margin|padding)-left:\s*(\d{1,4})[.\d]*px", style)
    indent = int(margin[1]) // _PIXELS if margin else 4 * (tag in ("blockquote", "dd"))
    return _block(["\xa0" * min(indent, MAX_INDENT) + line for line in _lines(text)])


def _items(items: Element) -> Iterator[str]:
    start = items.get("start", "")
    number = int(start) if re.fullmatch("[0-9]{1,9}", start) else 1
    for item in items:
        lines = _lines(_text(item, False))
        if item.tag == "li" and items.tag == "ol":
            first, *lines = lines or [""]
            yield f"{numeral(number, items.get('type', '1'))}. {first}"
            number += 1
        elif item.tag == "li" and lines:
            yield lines.pop(0)
        yield from ("\xa0" * 4 + line for line in lines)
        yield from filter(None, [(item.tail or "").strip()])
