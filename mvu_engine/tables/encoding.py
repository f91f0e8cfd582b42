"""From a text file's bytes to UTF-8."""

import codecs
import re

from mvu_engine.errors import InputError
from mvu_engine.tables.code_pages import guess_code_page
from mvu_engine.wording import Doubt, quote

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1 << 16
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1e]")
_UNDECODED = re.compile("[\udc80-\udcff]")
_BINARY = "This is a binary file of an unknown format. Save the data as CSV, xlsx or Parquet."


def to_utf8(raw: bytes, encoding: str | None) -> tuple[bytes, str, list[str]]:
    """The text as UTF-8 without mark or padding, the encoding it was in, and any doubts."""
    notes: list[str] = []
    encoding = encoding or _marked(raw)
    if encoding:
        text = _decode(raw, encoding).encode("utf-8", "replace")
        _refuse_binary(text)
    else:
        _refuse_binary(raw)
        if raw.isascii():
            return raw.replace(b"\0", b"").rstrip(b"\x1a"), "utf-8", notes
        try:
            raw.decode()
            text, encoding = raw, "utf-8"
        except UnicodeDecodeError:
            decoded, encoding, notes = _guess(raw)
            text = decoded.encode()
    # NULs pad fixed-width exports, and DOS programs end a file with Ctrl-Z.
    return text.replace(codecs.BOM_UTF8, b"").replace(b"\0", b"").rstrip(b"\x1a"), encoding, notes


def _marked(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself by a zero beside every digit and separator.
    even, odd = raw[:_SAMPLE:2], raw[1:_SAMPLE:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.5 * len(zeros) and letters.count(0) < 0.05 * len(letters):
            return encoding
    return None


def _refuse_binary(raw: bytes) -> None:
    head = raw[:_SAMPLE]
    if len(_CONTROL.findall(head)) > 0.01 * len(head) or head.count(0) > 0.5 * len(head):
        raise InputError(_BINARY)


def _decode(raw: bytes, encoding: str) -> str:
    try:
        return raw.decode(encoding)
    except LookupError:
        raise InputError(
            f"{quote(encoding)} is no known encoding. Try utf-8, utf-16 or cp1252."
        ) from None
    except UnicodeError:
        raise InputError(
            f"The file is not valid {encoding} text. Set another encoding, or save it as UTF-8."
        ) from None


def _guess(raw: bytes) -> tuple[str, str, list[str]]:
    """No file says which code page it uses, so the note shows a word by which to check."""
    text = raw.decode(errors="surrogateescape")
    n_undecoded = len(text) - len(text.encode(errors="ignore").decode())
    n_foreign = len(text) - len(text.encode("ascii", "ignore"))
    if n_undecoded < 0.35 * n_foreign:
        text = _UNDECODED.sub(
            lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text
        )
        return text, "utf-8", ["A few bytes are not UTF-8 like the rest, and were read as cp1252."]
    foreign = re.search(rb"[\x80-\xff]", raw)
    start = max(foreign.start() - 12, 0) if foreign else 0
    encoding = guess_code_page(raw[start : start + 32 * _SAMPLE])
    text = raw.decode(encoding, "replace")
    example = re.search(r"\w{0,12}[^\x00-\x7f]+\w{0,12}", text[start:])
    note = Doubt(
        f"The file is not UTF-8, so its encoding was guessed as {encoding}, which gives "
        f"{quote(example[0] if example else '')}. If that looks wrong, set the encoding."
    )
    return text, encoding, [note]
