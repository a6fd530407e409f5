"""Text files in whatever encoding they were saved."""

import codecs
import locale
import re
import sys
from pathlib import Path

from fracdic._errors import InputError

MAX_TABLE_BYTES = 2**30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
# A code page leaves no mark, so it is told by the words for force and time that it would spell.
_TELLING_WORDS = {
    "cp932": "試験力|荷重|時間",
    "gb18030": "载荷|负荷|时间",
    "cp1251": "(?i)сила|нагрузка|время",
    "cp1250": "(?i)siła|obciąż|čas",
}


def read_bytes(path: Path, limit: int = MAX_TABLE_BYTES) -> bytes:
    try:
        if (size := path.stat().st_size) > limit:
            raise InputError(f"{path} has {size / 2**20:,.0f} MB; the limit is {limit / 2**20:,.0f} MB. Thin it out.")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the path.") from None
    except OSError as error:
        remedy = "Name a file in it." if path.is_dir() else "Close any program that has it open."
        raise InputError(f"{path} cannot be read: {error.strerror}. {remedy}") from None


def decode(data: bytes) -> str:
    """Text with plain newlines."""
    return _characters(data).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\x00").lstrip("\ufeff")


def _characters(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    head = data[:2000]
    if head.count(0) > len(head) / 4:
        return data.decode("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be", errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        for encoding, words in _TELLING_WORDS.items():
            if re.search(words, data[:20000].decode(encoding, errors="replace")):
                return data.decode(encoding, errors="replace")
        return data.decode(locale.getencoding() if sys.platform == "win32" else "cp1252", errors="replace")
