"""Picks the reader for an answer that is more than plain text, and loads it only then."""

from __future__ import annotations

from typing import IO, TYPE_CHECKING

from derive.base.inputs import expanded

if TYPE_CHECKING:
    from derive.coursework.richtext import Transcript


def is_document(name: str) -> bool:
    return name.lower().endswith((".docx", ".html", ".htm"))


def read_transcript(file: IO[bytes], source: str, max_bytes: int) -> Transcript:
    if source.lower().endswith(".docx"):
        from derive.coursework.word import read_document

        return read_document(file, source, max_bytes)
    from derive.coursework.text import read_stream
    from derive.coursework.webtext import read_page

    return read_page(read_stream(expanded(file, source), source, max_bytes), source)
