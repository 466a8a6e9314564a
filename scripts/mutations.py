"""Seeded damage to a file's bytes, lines and cells.

Packed files are mostly damaged inside, past their checksums.
"""

import gzip
import io
import re
import tarfile
import zipfile
from random import Random

INSIDE = 0.8
ODD_CELLS = (
    *(
        b"",
        b" ",
        b"NA",
        b"nan",
        b"inf",
        b"-inf",
        b"-1",
        b"0",
        b"1e308",
        b"1e999",
        b"1,5",
        b"99999999999",
        b"9" * 5000,
    ),
    *(b'"', b"#", b"\0", b"\xff", b"\r", b"\t", b",", b"x" * 5000, "²".encode(), "İß".encode()),
    *(b"null", b"true", b"[]", b"{}", b'"text"', b"gene", b"sample", b"group"),
)


def mutated(content: bytes, random: Random) -> bytes:
    """Returns `content` with one to three faults."""
    if random.random() < INSIDE:
        if content.startswith(b"\x1f\x8b"):
            return gzip.compress(mutated(gzip.decompress(content), random), mtime=0)
        if content.startswith(b"PK\3\4"):
            return _within_zip(content, random)
        if content[257:262] == b"ustar":
            return _within_tar(content, random)
    for _ in range(random.randint(1, 3)):
        content = random.choice([_bytes, _lines, _cell, _cell, _column])(content, random)
    return content


def _within_zip(content: bytes, random: Random) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        chosen = random.choice([member for member in old.infolist() if not member.is_dir()])
        for member in old.infolist():
            inner = old.read(member)
            new.writestr(member, mutated(inner, random) if member is chosen else inner)
    return packed.getvalue()


def _within_tar(content: bytes, random: Random) -> bytes:
    packed = io.BytesIO()
    with (
        tarfile.open(fileobj=io.BytesIO(content)) as old,
        tarfile.open(fileobj=packed, mode="w") as new,
    ):
        files = {member: stream.read() for member in old if (stream := old.extractfile(member))}
        chosen = random.choice(list(files))
        files[chosen] = mutated(files[chosen], random)
        for member, inner in files.items():
            member.size = len(inner)
            new.addfile(member, io.BytesIO(inner))
    return packed.getvalue()


def _position(length: int, random: Random) -> int:
    """Headers decide the most, so the start is favoured."""
    return int(length * random.random() ** random.choice([1, 6]))


def _bytes(content: bytes, random: Random) -> bytes:
    at = _position(len(content), random)
    noise = random.choice(
        [random.randbytes(1), random.randbytes(8), b"\x7f\xff\xff\xff", b"\xff" * 4, bytes(4)]
    )
    cut_short = content[:at]
    overwritten = cut_short + noise + content[at + len(noise) :]
    with_hole = cut_short + content[at + random.randint(1, 200) :]
    return random.choice([cut_short, overwritten, overwritten, with_hole])


def _lines(content: bytes, random: Random) -> bytes:
    lines = content.split(b"\n")
    at = _position(len(lines), random)
    before, line, after = lines[:at], lines[at], lines[at + 1 :]
    dropped, repeated = before + after, before + [line] * random.choice([2, 30]) + after
    return b"\n".join(
        random.choice([dropped, repeated, [*before, line], [line, *after], [line, *dropped]])
    )


def _cell(content: bytes, random: Random) -> bytes:
    cells = list(re.finditer(rb"[^\t,;:\n\[\]{}]+", content))
    if not cells:
        return content
    cell = cells[_position(len(cells), random)]
    new = random.choice([random.choice(ODD_CELLS), random.choice(cells).group()])
    return content[: cell.start()] + new + content[cell.end() :]


def _column(content: bytes, random: Random) -> bytes:
    separator = max((b"\t", b","), key=content.count)
    rows = [line.split(separator) for line in content.split(b"\n")]
    at, odd = _position(max(map(len, rows)), random), random.choice(ODD_CELLS)
    dropped = [row[:at] + row[at + 1 :] for row in rows]
    repeated = [row[: at + 1] + row[at:] for row in rows]
    filled = rows[:1] + [
        [*row[:at], odd, *row[at + 1 :]] if at < len(row) else row for row in rows[1:]
    ]
    last = [row[: at + 1] for row in rows]
    turned = [list(column) for column in zip(*(row for row in rows if len(row) > 1), strict=False)]
    return b"\n".join(map(separator.join, random.choice([dropped, repeated, filled, last, turned])))
