"""Parses an RDS or RData file with rdata, within the size limits. No R code is run."""

import re
from typing import IO, Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectInfo, RObjectType

# The public functions unpack a whole file and build every object before a limit could apply.
from rdata.parser._ascii import ParserASCII
from rdata.parser._parser import (
    BYTECODE_SPECIAL_SET,
    Parser,
    format_float_with_scipen,
    parse_r_object_info,
)

from thp_core.data import limits
from thp_core.data.source import Source
from thp_core.reading.files.encoding import encoding_of
from thp_core.reading.formats.r_objects import decoded, pairs
from thp_core.support.monitor import checkpoint

_HEADER = re.compile(rb"(?P<workspace>RD[XAB][23]\r?\n)?(?P<format>[XAB])\r?\n")
_PIECE_BYTES = 1 << 16
_CHAR = RObjectType.CHAR.value
# Types that rdata does not read, by their numbers in R's serialize.c. They hold no values, but come
# with the functions and models inside an object.
_WEAK_REFERENCE, _RAW, _PACKAGE, _BASE_NAMESPACE, _UNBOUND = 23, 24, 248, 250, 252
_HAS_TAG = 1 << 10
_MAY_BE_TAGGED = {RObjectType[name].value for name in ("LANG", "CLO", "PROM", "DOT", "REF")}
_IN_BYTECODE = {of.value for of in BYTECODE_SPECIAL_SET}
_STATES_ENCODING = 1 << 2 | 1 << 3  # among the flags of a text: Latin-1, or UTF-8
_BYTES_AS_TEXT = 32  # the most that a number takes once it is written out


def read_objects(source: Source) -> dict[str, RObject]:
    """Returns the objects by name. That of an RDS file is named after the file."""
    header = _HEADER.match(source.start(20))
    if header is None:
        raise ValueError("not an R data file")
    for measuring in (True, False):
        with source.open() as stream:
            stream.read(header.end())
            parser = _BoundedParser(source.name, stream, header["format"], measuring)
            root = parser.parse_all().object
            parser.check_complete()
    return pairs(root) if header["workspace"] else {source.stem: root}


def _text(content: bytes, flags: int) -> str:
    """A text that states no encoding is in that of the computer that saved it."""
    if flags & _STATES_ENCODING or content.isascii():
        return decoded(content, flags)
    return content.decode(encoding_of(content) or "utf-8", "replace")


class _BoundedParser(Parser):
    """Reads from a stream, and counts each vector against the limits before it makes room for it.

    While `measuring` it keeps no values, so a file that is too large only in sum costs no memory.
    """

    def __init__(self, name: str, stream: IO[bytes], form: bytes, measuring: bool) -> None:
        shorthands = {
            b"compact_intseq": lambda state: self._sequence(state, RObjectType.INT, np.int32),
            b"compact_realseq": lambda state: self._sequence(state, RObjectType.REAL, np.float64),
            b"deferred_string": self._numbers_as_text,
        }
        super().__init__(
            expand_altrep=not measuring,
            altrep_constructor_dict={**DEFAULT_ALTREP_MAP, **shorthands},
        )
        self.name, self.stream, self.measuring = name, stream, measuring
        self.order: Any = "little" if form == b"B" else "big"
        self.ascii = _AsciiValues(name, stream) if form == b"A" else None
        self.seen_ahead: int | None = None
        self.parts = self.numbers = self.texts = self.bytes = self.text_bytes = 0

    def parse_int(self) -> int:
        if self.seen_ahead is not None:
            value, self.seen_ahead = self.seen_ahead, None
            return value
        self._count_part()
        return self._next_int()

    def parse_R_object(
        self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: int | None = None
    ) -> RObject:
        references = [] if reference_list is None else reference_list
        if info_int not in _IN_BYTECODE:
            flags = self.parse_int()
            if flags & 0xFF in (_WEAK_REFERENCE, _RAW, _PACKAGE, _BASE_NAMESPACE, _UNBOUND):
                return self._passed_over(flags, references)
            if flags & 0xFF == RObjectType.LIST.value:
                return self._pairlist(flags, references)
            if flags & _HAS_TAG and flags & 0xFF not in _MAY_BE_TAGGED:
                raise ValueError("a tag where there can be none")  # rdata would warn, and go on
            # Told that this lies in bytecode, rdata would misread a function as part of that code,
            # and would not expect the length with which the function's own code starts.
            self.seen_ahead, info_int, bytecode_rep_list = flags, None, None
        if info_int == RObjectType.ATTRLIST.value:  # unknown to rdata, and stored alike
            info_int = RObjectType.ATTRLANG.value
        return super().parse_R_object(references, bytecode_rep_list, info_int)

    def _passed_over(self, flags: int, references: list[RObject]) -> RObject:
        nothing, of = RObject(_info(RObjectType.NILVALUE), None, None), flags & 0xFF
        if of in (_WEAK_REFERENCE, _PACKAGE):
            references.append(nothing)
        if of == _PACKAGE:
            self.parse_int()  # always 0
            self._parse_vector_value(references)
        if of == _RAW:
            self._skip_bytes(self.parse_int())
        if of in (_WEAK_REFERENCE, _RAW) and parse_r_object_info(flags).attributes:
            self.parse_R_object(references)
        return nothing

    def _skip_bytes(self, length: int) -> None:
        if self.ascii:
            self._count_texts(length)
            for _ in range(length):
                int(self.ascii._readline(), 16)
        else:
            self._parse_array_values(np.uint8, length)

    def _pairlist(self, flags: int, references: list[RObject]) -> RObject:
        """In a loop, as rdata's recursion overflows on a workspace of some hundred objects."""
        links = []
        while flags & 0xFF == RObjectType.LIST.value:
            info = parse_r_object_info(flags)
            attributes = self.parse_R_object(references) if info.attributes else None
            tag = self.parse_R_object(references) if info.tag else None
            links.append((info, attributes, tag, self.parse_R_object(references)))
            flags = self.parse_int()
        self.seen_ahead = flags
        rest = self.parse_R_object(references)
        for info, attributes, tag, value in reversed(links):
            rest = RObject(info, (value, rest), attributes, tag)
        return rest

    def parse_string(self, length: int) -> bytes:
        if not 0 <= length <= limits.MAX_LINE_BYTES:
            raise ValueError("a text of impossible length")
        self._count_text_bytes(length)
        return self.ascii.parse_string(length) if self.ascii else self._read(length)

    def check_complete(self) -> None:
        if self.stream.read(1):
            raise ValueError("bytes after the last object")

    def _parse_array_values(self, dtype: Any, length: int) -> Any:
        if length < 0:  # -1 announces a vector of 2^31 values or more
            length += 1 << 32
        self._count_numbers(length, np.dtype(dtype).itemsize)
        if self.ascii:
            return self.ascii._parse_array_values(dtype, length)
        stored = np.dtype(dtype).newbyteorder(self.order)
        values = np.empty(0 if self.measuring else length, dtype)
        step = _PIECE_BYTES // stored.itemsize
        for start in range(0, length, step):
            piece = self._read(min(step, length - start) * stored.itemsize)
            if not self.measuring:
                values[start : start + step] = np.frombuffer(piece, stored)
        return values

    def _parse_vector_value(self, reference_list: Any, bytecode_rep_list: Any = None) -> Any:
        length = self.parse_int()
        self._count_texts(length)
        values: list[Any] = []
        for _ in range(length):
            flags = self._next_int()  # the type is in bits 0 to 7, a text's flags start at bit 12
            if flags & 0xFF != _CHAR:
                self.seen_ahead = flags
                self._count_part()
                values.append(self.parse_R_object(reference_list, bytecode_rep_list))
                continue
            size = self._next_int()
            text = b"" if size == -1 else self.parse_string(size)  # -1 is NA
            if not self.measuring:
                values.append(_text(text, flags >> 12))
        return values

    def _parse_bytecode(self, reference_list: Any, bytecode_rep_list: Any = None) -> Any:
        if bytecode_rep_list is None:  # it starts with the length of a list that is made at once
            self.seen_ahead = self.parse_int()
            self._count_texts(self.seen_ahead)
        return super()._parse_bytecode(reference_list, bytecode_rep_list)

    def _sequence(self, state: RObject, of: RObjectType, dtype: Any) -> Any:
        """R stores 1:n as three numbers, however large n is."""
        length, first, step = state.value
        self._count_texts(int(length))  # the lower limit, since the first pass did not see them
        return _info(of), dtype(first) + dtype(step) * np.arange(int(length), dtype=dtype)

    def _numbers_as_text(self, state: RObject) -> Any:
        """R stores as.character(x) as x."""
        numbers, scipen = state.value[0].value, state.value[1].value
        self._count_texts(len(numbers))
        self._count_text_bytes(len(numbers) * _BYTES_AS_TEXT)
        texts = [
            "" if number is np.ma.masked else format_float_with_scipen(number, scipen).decode()
            for number in numbers
        ]
        return _info(RObjectType.STR), texts

    def _next_int(self) -> int:
        if self.ascii:
            return self.ascii.parse_int()
        return int.from_bytes(self._read(4), self.order, signed=True)

    def _read(self, size: int) -> bytes:
        content = self.stream.read(size)
        if len(content) != size:
            raise ValueError("cut short")
        return content

    def _count_part(self) -> None:
        self.parts += 1
        limits.require_within(self.name, self.parts, limits.MAX_R_PARTS, "parts of R objects")

    def _count_numbers(self, count: int, size: int) -> None:
        self.numbers += count
        self.bytes += count * size
        limits.require_within(self.name, self.numbers, limits.MAX_CELLS, "values")
        unpacked = f"{self.name}, unpacked,"
        limits.require_within(unpacked, self.bytes, limits.MAX_UNPACKED_BYTES, "bytes")
        checkpoint()

    def _count_texts(self, count: int) -> None:
        if count < 0:
            raise ValueError("a negative length")
        self.texts += count
        limits.require_within(self.name, self.texts, limits.MAX_TEXT_CELLS, "cells of text")

    def _count_text_bytes(self, size: int) -> None:
        self.text_bytes += size
        limits.require_within(self.name, self.text_bytes, limits.MAX_TEXT_BYTES, "bytes of text")


class _AsciiValues(ParserASCII):
    """The values of a file saved with ascii = TRUE, one on each line."""

    def __init__(self, name: str, stream: IO[bytes]) -> None:
        self.name, self.bytes = name, 0
        self.file = stream  # type: ignore[assignment]

    def _readline(self) -> str:
        line: Any = self.file.readline(limits.MAX_LINE_BYTES + 1)
        self.bytes += len(line)
        limits.require_within(self.name, len(line), limits.MAX_LINE_BYTES, "bytes in one line")
        unpacked = f"{self.name}, unpacked,"
        limits.require_within(unpacked, self.bytes, limits.MAX_UNPACKED_BYTES, "bytes")
        return str(line.rstrip(b"\r\n"), "ascii")


def _info(of: RObjectType) -> RObjectInfo:
    return RObjectInfo(of, object=False, attributes=False, tag=False, gp=0, reference=0)
