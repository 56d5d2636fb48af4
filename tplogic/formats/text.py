"""Reading a file's bytes as text, however it was saved."""

import codecs
import os
import re
import unicodedata
from collections.abc import Callable

from tplogic.errors import InputError, LimitError, suggestion
from tplogic.model import limits

# UTF-32 comes first, since its little-endian mark begins like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = re.compile("[\udc80-\udcff]")

ZIP = b"PK\x03\x04"
"""How a workbook begins."""


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file that is within the size limit."""
    file = os.fspath(path)
    try:
        with open(file, "rb") as stream:
            too_large = os.fstat(stream.fileno()).st_size > limits.FILE_BYTES
            data = b"" if too_large else stream.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        folder, name = os.path.split(file)
        beside = os.listdir(folder or ".") if os.access(folder or ".", os.R_OK) else []
        raise InputError(f"there is no such file.{suggestion(name, beside)}", file) from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}", file) from None
    if too_large or len(data) > limits.FILE_BYTES:
        raise LimitError(f"the file is larger than the limit of {limits.FILE_BYTES >> 20} MB", file)
    return data


def read_text(path: str | os.PathLike[str], encoding: str | None = None) -> str:
    """A file's text, with `\\n` line ends."""
    return decode(read_bytes(path), os.fspath(path), encoding)[0]


def read_rules(notices: list[str]) -> Callable[[os.PathLike[str]], str]:
    """A reader of rule files, which adds a notice for each whose encoding it had to guess."""

    def read(path: os.PathLike[str]) -> str:
        text, guesses = decode(read_bytes(path), str(path))
        if guesses:
            notices.append(f"{path} is not UTF-8, so its encoding was guessed. Check names with accents.")
        return text

    return read


def decode(data: bytes, file: str, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """The text of `data`, and a notice if its encoding had to be guessed."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _wide(data)
    notices: tuple[str, ...] = ()
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f'"{encoding}" is not an encoding; try utf-8, cp1252 or cp1251') from None
    except UnicodeError as error:
        if chosen:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"this is not {chosen} text; name its --encoding", file, line) from None
        text, notices = _legacy(data)
    if "\0" in text:
        raise InputError("this is not a text file, or it is damaged: it holds zero bytes", file)
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    # A second conversion to Windows line ends gives two returns before each line feed.
    return unicodedata.normalize("NFC", re.sub(r"\r\r?\n|\r", "\n", text)), notices


def _wide(data: bytes) -> str | None:
    """UTF-16 without a mark shows by the zero bytes beside its ASCII characters."""
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) * 8 <= len(data[:2000]):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _legacy(data: bytes) -> tuple[str, tuple[str, ...]]:
    """The text of a file that is not all UTF-8."""
    if declared := _declared(data):
        return data.decode(declared), ()
    text = data.decode(errors="surrogateescape")
    stray = len(_STRAY.findall(text))
    if len(re.findall(r"[^\0-\x7f]", text)) >= 2 * stray:
        guess = "UTF-8 with some bytes of cp1252"
        text = _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)
    else:
        guess = _code_page(data)
        text = data.decode(guess, "replace")
    return text, (f"The file was read as {guess}; if names look wrong, give its --encoding.",)


def _declared(data: bytes) -> str | None:
    """The code page that an XML declaration names."""
    match = re.match(rb"""\s*<\?xml[^>]{0,100}encoding=["']((?!utf)[\w-]+)""", data, re.IGNORECASE)
    try:
        return match[1].decode() if match and data.decode(match[1].decode()) else None
    except (LookupError, UnicodeError):
        return None


def _code_page(data: bytes) -> str:
    """Windows Western where accents are as sparse as in Western words; else the best statistical guess."""
    high = len(re.findall(rb"[\x80-\xff]", data[: 2**20]))
    clustered = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", data[: 2**20])))
    if clustered * 3 <= high and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    pages = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
    best = from_bytes(data, cp_isolation=[*pages, "cp850", "mac_roman"]).best()
    return best.encoding if best else "cp1252"
