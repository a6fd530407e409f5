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
# A code page leaves no mark. The words for force and time tell it surely, and else the letters' statistics do.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "gb18030", "cp949", "cp932", "big5")
_WESTERN_SIGNS = frozenset("°µ²³±×·Ø\xa0".encode("cp1252"))
_SOUND_LETTERS = 5  # for each stray byte; a code page spells far fewer by chance
_OWN_PAGE = 0.5  # of the best confidence is enough for the code page of this Windows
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


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text with plain newlines."""
    try:
        text = data.decode(encoding or _marked(data) or guessed_encoding(data) or "utf-8", errors="replace")
    except LookupError:
        raise InputError(f'"{encoding}" is no known encoding. Name one such as {", ".join(_CODE_PAGES)}.') from None
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\x00").lstrip("\ufeff")


def _marked(data: bytes) -> str | None:
    """The form of Unicode that a byte-order mark or many zeros show."""
    head = data[:2000]
    wide = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    marked = (encoding for mark, encoding in _MARKS if data.startswith(mark))
    return next(marked, wide if head.count(0) > len(head) / 4 else None)


def _is_utf8(data: bytes) -> bool:
    """Also if a stray byte lies among many sound letters."""
    text = data.decode("utf-8", errors="replace")
    stray = text.count("\ufffd")
    return not stray or len(text) - len(text.encode("ascii", errors="ignore")) >= _SOUND_LETTERS * stray


def _likeliest(words: bytes) -> str:
    import chardet

    if all(byte < 128 or byte in _WESTERN_SIGNS for byte in words) and not re.search(rb"[\x80-\xff]{2}", words):
        return "cp1252"
    found = chardet.detect_all(words, ignore_threshold=True, include_encodings=_CODE_PAGES, no_match_encoding="cp1252")
    scores = {codecs.lookup(one["encoding"]).name: one["confidence"] for one in found if one["encoding"]}
    best = max(scores, key=scores.__getitem__, default="cp1252")
    own = codecs.lookup(locale.getencoding()).name.replace("gbk", "gb18030") if sys.platform == "win32" else best
    is_unknown_page = own not in _CODE_PAGES and own != "utf-8"
    return own if is_unknown_page or scores.get(own, -1) >= _OWN_PAGE * scores.get(best, 0) else best


def guessed_encoding(data: bytes) -> str | None:
    """The likeliest code page, or None for Unicode, which needs no guess."""
    if _marked(data) or _is_utf8(data):
        return None
    for encoding, words in _TELLING_WORDS.items():
        if re.search(words, data[:20000].decode(encoding, errors="replace")):
            return encoding
    cells = re.split(rb'[,;\t\r\n"]', data[:100_000])
    return _likeliest(b" ".join(cell for cell in cells if not cell.isascii()))
