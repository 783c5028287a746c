"""Users' text on a page."""

import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Links, e-mail addresses, :emoji: and arrows are found after escapes are read, so they need breaking up.
_STILL_LIVE = re.compile(r":(?=[^\s\d])|:(?=\d+:)|@|(?<=www)(?=\.)|<(?=[-=])|-(?=[->])|>(?==)", re.IGNORECASE)
_WORD_JOINER = "\u2060"


def escape_markdown(text: object) -> str:
    """Escape text so that it shows as it is in any element that reads Markdown: labels, captions, messages, help."""
    broken = _STILL_LIVE.sub(lambda match: match[0] + _WORD_JOINER, " ".join(str(text).split()))
    return _PUNCTUATION.sub(lambda match: "\\" + match[0], broken)
