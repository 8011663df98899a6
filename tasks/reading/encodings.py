"""Which encoding a text file has."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def detect_encoding(path: Path) -> str:
    with path.open("rb") as file:
        block = file.read(2**20)
        for mark, encoding in _MARKS:
            if block.startswith(mark):
                return encoding
        even, odd = block[:2000:2].count(0), block[1:2000:2].count(0)
        if abs(even - odd) > len(block[:2000]) / 5:
            return "utf-16-be" if even > odd else "utf-16-le"
        while block and block.isascii():
            block = file.read(2**20)
        block += file.read(2**10)
    # Mostly sound UTF-8 is UTF-8, and its stray bytes are reported rather than misread.
    accented = re.sub(r"[\x00-\x7f]+", "", block.decode("utf-8", errors="replace"))
    if _decodes(block, "utf-8") or accented.count("\ufffd") < len(accented) / 10:
        return "utf-8"
    # Latin-1's "°C" is valid GBK too, but common Chinese has both bytes high.
    runs = re.findall(rb"[\x80-\xff]+", block[: 2**16]) or [b"\x80"]
    if sum(len(run) % 2 == 0 for run in runs) >= 0.7 * len(runs) and _decodes(block, "gb18030"):
        return "gb18030"
    return "cp1252" if _decodes(block, "cp1252") else "latin-1"


def _decodes(block: bytes, encoding: str) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(block, final=False)
    except UnicodeDecodeError:
        return False
    return True
