"""Bytes to text."""

import codecs
import re

from charset_normalizer import from_bytes

from aed_core.inputs.options import Ambiguity

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Windows-1252 (Western European)",
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "cp1253": "Windows-1253 (Greek)",
    "cp1254": "Windows-1254 (Turkish)",
    "cp1255": "Windows-1255 (Hebrew)",
    "cp1256": "Windows-1256 (Arabic)",
    "cp874": "Windows-874 (Thai)",
    "cp932": "Shift-JIS (Japanese)",
    "gb18030": "GBK (Simplified Chinese)",
    "cp950": "Big5 (Traditional Chinese)",
    "cp949": "Windows-949 (Korean)",
}
_NON_LATIN = ["cp932", "gb18030", "cp949", "cp950", "cp1251", "cp1253", "cp1255", "cp1256", "cp874"]
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_SAMPLE_BYTES = 200_000
_ZEROS_IN_UTF16 = 0.6  # the least share of high bytes; they are zero for Latin letters and digits
_SHORTEST_WORD_BYTES, _MOST_IN_WORDS_IF_LATIN = 3, 0.25
_MOST_HANJA_IN_KOREAN = 0.2  # for each letter of its own alphabet


def decode(data: bytes, encoding: str, details: list[str]) -> str:
    """Text in the user's `encoding`, else in the one that the file marks or that fits it."""
    if encoding:
        try:
            return data.decode(encoding).lstrip("\ufeff")
        except (LookupError, UnicodeError):
            raise Ambiguity(
                f"It is not text in the encoding '{encoding}'. Choose another.", "encoding"
            ) from None
    encoding = detect_encoding(data, details)
    if encoding != "utf-8":
        return data.decode(encoding, errors="replace").lstrip("\ufeff")
    text = data.decode("utf-8", errors="surrogateescape").lstrip("\ufeff")
    return text if text.isascii() else _STRAY_BYTE.sub(_as_windows_1252, text)


def detect_encoding(data: bytes, details: list[str]) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", data[1:400:2]), ("utf-16-be", data[0:400:2])):
        if high_bytes.count(0) > _ZEROS_IN_UTF16 * len(high_bytes) > 0:
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        start = data.rfind(b"\n", 0, error.start) + 1
        encoding = _code_page(
            data[:_SAMPLE_BYTES] if start < _SAMPLE_BYTES / 2 else data[start:][:_SAMPLE_BYTES]
        )
        if encoding != "utf-8":
            details.append(f"encoding not marked, guessed to be {ENCODINGS.get(encoding, encoding)}")
        return encoding
    return "utf-8"


def _code_page(sample: bytes) -> str:
    lines = sample.splitlines()[: -1 if len(sample) == _SAMPLE_BYTES else None] or [sample]
    sample = b"\n".join(line for line in lines if not line.isascii())
    as_utf8 = sample.decode("utf-8", errors="replace")
    broken = as_utf8.count("\ufffd")
    if sum(letter > "\x7f" for letter in as_utf8) - broken >= 2 * broken:
        return "utf-8"  # with a few letters pasted in from another file
    as_japanese = sample.decode("cp932", errors="replace")
    if "\ufffd" not in as_japanese and re.search("[ぁ-ヶ]{2}", as_japanese):
        return "cp932"
    # Latin scripts have a high byte here and there, the others whole words of them.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if sum(length for length in runs if length >= _SHORTEST_WORD_BYTES) < _MOST_IN_WORDS_IF_LATIN * sum(runs):
        return _latin_code_page(sample.decode("cp1252", errors="replace"))
    best = from_bytes(sample, cp_isolation=_NON_LATIN, threshold=1.0).best()
    if best and best.encoding == "cp949" and _is_chinese(sample):
        return "gb18030"
    return best.encoding if best else "cp1252"


def _is_chinese(sample: bytes) -> bool:
    """GBK shares its bytes with Korean, but read as Korean it has far more Chinese characters than Korean does."""
    as_korean = sample.decode("cp949", errors="replace")
    hanja = len(re.findall("[\u4e00-\u9fff]", as_korean))
    hangul = len(re.findall("[\uac00-\ud7a3]", as_korean))
    reads_as_chinese = "\ufffd" not in sample.decode("gb18030", errors="replace")
    return reads_as_chinese and hanja > _MOST_HANJA_IN_KOREAN * hangul


def _latin_code_page(as_western: str) -> str:
    """Read as Western, Polish and Czech have signs inside their words, and Turkish looks Icelandic."""
    if re.search(r"[A-Za-zó][³¹¿¾][a-zó]|£[a-zó]{2}|[a-z][\ufffdø][ìí]", as_western):
        return "cp1250"
    if re.search("[ýþÝÞ]", as_western) and not re.search("[áéíóúæ]", as_western):
        return "cp1254"
    return "cp1252"


def _as_windows_1252(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", errors="replace")
