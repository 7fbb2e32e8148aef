"""Reads a trace file. This checks its form; the kernel checks what it says."""

from __future__ import annotations

import codecs
import io
import json
import os
import sys
from collections.abc import Iterator
from typing import Any

from derive.base.errors import InputError
from derive.base.inputs import open_input
from derive.base.native import Stack
from derive.logic.cnf import Cnf
from derive.logic.codes import decode
from derive.logic.problem import Notation, Problem
from derive.logic.proposition import is_atom_name
from derive.syntax.options import ReadOptions, past_limit
from derive.trace.ending import End, Reason
from derive.trace.header import FORMAT, VERSIONS, Header
from derive.trace.journal import Journal
from derive.trace.jsonl import MoveDecoder, as_list, as_literal, as_number
from derive.trace.recording import Recording

_SHORT_LINE = 1 << 20
_MAX_BLANKS = 10_000
_UNUSED_ATOMS = 1 << 20

Record = dict[str, Any]


class DamagedTrace(InputError):
    """A file that begins as a trace of a known version, and does not go on as one."""


def open_certificate(path: str | os.PathLike[str], limits: ReadOptions) -> io.BufferedReader:
    return open_input(path, limits.max_certificate_bytes, "--max-certificate-bytes")


def read_records(
    stream: io.BufferedReader, name: str, limits: ReadOptions
) -> tuple[Header, Recording, End]:
    reader = _TraceReader(stream, name, limits)
    try:
        return reader.read()
    except (ValueError, KeyError, RecursionError) as error:
        fault = DamagedTrace if reader.recognised else InputError
        raise fault(f"{name}, line {reader.line}: {_cause(error)}") from None


def _cause(error: Exception) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"it is cut off or not JSON (column {error.colno}: {error.msg})"
    if isinstance(error, UnicodeError):
        return "it is not UTF-8"
    if isinstance(error, RecursionError):
        return "it is nested too deeply"
    return f"the key {error} is missing" if isinstance(error, KeyError) else str(error)


class _TraceReader:
    """Each method raises ValueError or KeyError for a fault in the current line."""

    def __init__(self, stream: io.BufferedReader, name: str, limits: ReadOptions) -> None:
        self.line = 0
        self.recognised = False
        self._name = name
        self._limits = limits
        wide = stream.peek(2).startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        self._text = io.TextIOWrapper(stream, "utf-16" if wide else "utf-8-sig")
        self._records = self._read_records()

    def read(self) -> tuple[Header, Recording, End]:
        header = self._header()
        journal = Journal(lambda chunk: recording.observe(chunk), complete=True)
        recording = Recording(header.problem.cnf, journal.rules)
        end = self._end(self._steps(journal, header), journal.steps)
        journal.flush()
        if next(self._records, None) is not None:
            raise ValueError("there is more after the end record")
        return header, recording, end

    def _read_records(self) -> Iterator[Record]:
        longest = min(max(12 * self._limits.max_symbols, _SHORT_LINE), sys.maxsize)
        blanks = 0
        while line := self._text.readline(longest):
            self.line += 1
            if len(line) >= _SHORT_LINE:
                self._refuse_if_huge(line, longest)
            blanks = blanks + len(line) if line.isspace() else 0
            if blanks > _MAX_BLANKS:
                raise ValueError(f"more than {_MAX_BLANKS:,} blanks stand in place of a record")
            if not blanks:
                record = json.loads(line)
                if not isinstance(record, dict):
                    raise ValueError("it is not a JSON object")
                yield record

    def _refuse_if_huge(self, line: str, longest: int) -> None:
        """Parsed JSON can take twenty times the memory of its text, so the values are counted."""
        place, most = f"{self._name}, line {self.line}", 2 * self._limits.max_symbols
        if len(line) == longest:
            raise past_limit(place, longest, "bytes", "--max-symbols")
        if sum(map(line.count, ",[{")) > most:
            raise past_limit(place, most, "values", "--max-symbols")

    def _next(self) -> Record:
        record = next(self._records, None)
        if record is None:
            raise ValueError("the trace is cut off here, before its end record")
        return record

    def _header(self) -> Header:
        record = self._next()
        if record.get("format") != FORMAT:
            raise ValueError("this is not the header of a trace")
        if record["version"] not in VERSIONS or record["version"] is True:
            raise ValueError("this release reads traces of format version 1 or 2 only")
        self.recognised = True
        strategy, *rules = map(_name, [record["strategy"], *as_list(record["rules"])])
        if not isinstance(record["options"], dict):
            raise ValueError("the options are not a JSON object")
        problem, is_first = self._problem(record), record["version"] == 1
        return Header(problem, strategy, (*rules,), record["options"], within_resolution=is_first)

    def _problem(self, record: Record) -> Problem:
        atoms = record["atoms"]
        names = tuple(map(_atom_name, atoms)) if isinstance(atoms, list) else None
        if names is not None and len(set(names)) < len(names):
            raise ValueError("two atoms have the same name")
        if record["notation"] not in list(Notation):
            raise ValueError("the notation is unknown")
        encoding = None
        if "encoding" in record:
            from derive.logic.encoding import Encoding

            try:
                encoding = Encoding.from_json(record["encoding"], self._limits.max_symbols)
            except InputError as error:
                raise ValueError(str(error)) from None
        declared = _count(record.get("declared_atoms", 0))
        atom_count = _count(atoms) if names is None else len(names)
        literals = self._clauses(_count(record["clauses"]), atom_count)
        if names is None and atom_count > literals.size + _UNUSED_ATOMS:
            raise ValueError(f"the header counts {atom_count:,} atoms, far more than occur")
        if atom_count > self._limits.max_atoms:
            raise past_limit(self._name, self._limits.max_atoms, "atoms", "--max-atoms")
        cnf = Cnf(literals.items[: literals.size], atom_count, names)
        return Problem(cnf, Notation(record["notation"]), declared, encoding=encoding)

    def _clauses(self, count: int, atom_count: int) -> Stack:
        literals, most = Stack(), self._limits.max_literals
        for id in range(1, count + 1):
            record = self._next()
            if record.get("id") != id:
                raise ValueError(f"input clause {id} should be here")
            clause = as_list(record["input"])
            if literals.size + len(clause) >= most:
                raise past_limit(self._name, most, "literals", "--max-literals")
            for each in clause:
                literals.push(decode(_known(each, atom_count)))
            literals.push(0)
        return literals

    def _steps(self, journal: Journal, header: Header) -> Record:
        """Gives the end record."""
        version = 1 if header.within_resolution else 2
        decoder = MoveDecoder(journal, version, header.problem.cnf.atom_count)
        while "end" not in (record := self._next()):
            decoder.decode(record["moves"])
            if len(record) > 1:
                if record["step"] != journal.steps + 1:
                    raise ValueError(f"step {journal.steps + 1} should be here")
                on = _known(record["on"], decoder.atom_count) if "on" in record else 0
                position = _count(record["position"]) if "position" in record else 0
                journal.step(journal.rule_number(_name(record["rule"])), on, position)
        return record

    def _end(self, record: Record, steps: int) -> End:
        if record["end"] not in list(Reason):
            raise ValueError("the end record gives an unknown reason")
        reason = Reason(record["end"])
        has_model = record["model"] is not None
        if record["result"] != reason.result or has_model != (reason is Reason.SUCCESSFUL):
            raise ValueError(f"the result or the model does not fit the reason {reason}")
        if record["steps"] != steps:
            raise ValueError(f"the end record does not count the {steps} steps before it")
        if not isinstance(record["conflicts"], int) or record["conflicts"] < 0:
            raise ValueError("the conflicts are not a count")
        model = None
        if has_model:
            model = tuple(decode(as_literal(each)) for each in as_list(record["model"]))
        return End(reason, steps, record["conflicts"], model)


def _known(value: object, atom_count: int) -> int:
    code = as_literal(value)
    if code >> 1 > atom_count:
        raise ValueError(f"the header has no atom {code >> 1}")
    return code


def _count(value: object) -> int:
    if as_number(value) < 0:
        raise ValueError(f"{value} is not a count")
    return as_number(value)


def _name(value: object) -> str:
    if not isinstance(value, str) or not value.isprintable() or not value:
        raise ValueError("the name of a rule or strategy is not printable text")
    return value


def _atom_name(value: object) -> str:
    if not isinstance(value, str) or not is_atom_name(value):
        raise ValueError("the name of an atom is not printable text, or reads as a negation")
    return value
