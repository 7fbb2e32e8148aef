"""Writes a trace file as the derivation is made."""

from __future__ import annotations

import json
from collections.abc import Callable

from derive.trace.ending import End
from derive.trace.header import FORMAT, VERSION, Header
from derive.trace.jsonl import StepEncoder, encode_clauses


class TraceWriter:
    def __init__(self, write: Callable[[bytes], None], header: Header, rules: list[str]) -> None:
        self._write = write
        self._steps = StepEncoder(rules)
        write(_line(_header_record(header)))
        write(encode_clauses(header.problem.cnf.literals))

    def observe(self, chunk: bytes) -> None:
        self._write(self._steps.encode(chunk))

    def finish(self, end: End) -> None:
        record = {
            "end": end.reason,
            "result": end.reason.result,
            "steps": end.steps,
            "conflicts": end.conflicts,
            "model": end.model,
        }
        self._write(_line(record))


def _header_record(header: Header) -> dict[str, object]:
    problem, cnf = header.problem, header.problem.cnf
    record: dict[str, object] = {
        "format": FORMAT,
        "version": VERSION,
        "strategy": header.strategy,
        "rules": header.rules,
        "options": dict(header.options),
        "notation": problem.notation,
        "atoms": cnf.atom_count if cnf.names is None else cnf.names,
        "clauses": cnf.clause_count,
    }
    if problem.declared_atoms:
        record["declared_atoms"] = problem.declared_atoms
    if problem.encoding is not None:
        record["encoding"] = problem.encoding.to_json()
    return record


def _line(record: object) -> bytes:
    return json.dumps(record, separators=(",", ":")).encode() + b"\n"
