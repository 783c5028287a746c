"""The doubts of a study that was stored before doubts were, read from its import's notes.

The patterns are the wording of those releases, so they stay as they are when a reader's words change.
"""

import re
from collections.abc import Iterable, Mapping

from aed_core.study import Doubt

_COUNT = r"(?P<count>\d[\d,]*)"
_UNCOUNTED_SHARE = 0.2  # for a note that gives no number
# Rows that were real but could not be used, unlike those that were filtered out or were no arrests.
_LOST_ROWS = re.compile(
    rf"{_COUNT} with (?:no readable (?:location|date)|a location far|(?:impossible )?coordinates|(?:no|a) postcode)"
)
_NOUNS = {"arrests": "arrests", "existing": "AEDs", "buildings": "buildings", "sites": "sites"}

# What a note says, and the caution that it becomes.
_CAUTIONS = {
    rf"(arrests|existing): For {_COUNT} of the rows the postcode spans buildings": (
        "{count} {noun} were placed by a postcode that spans many buildings, and are piled on one of them, so "
        "this coverage may be far from true. Import them again, with addresses or coordinates if you have them."
    ),
    rf"(arrests|existing): Repeats of an earlier record: {_COUNT}": (
        "{count} of the {total:,} {noun} repeat an earlier record, and count twice. Import them again and drop "
        "the repeats."
    ),
    rf"(arrests): '.*' marks {_COUNT} of the arrests as duplicate": (
        "The log marks {count} of the {total:,} arrests as duplicate, cancelled or false calls, and they are "
        "counted. Import it again and filter them out."
    ),
    rf"(existing): {_COUNT} of [\d,]+ AEDs are private": (
        "{count} of today's {total:,} AEDs are private or closed to the public, yet count as cover. Import them "
        "again and drop those."
    ),
    r"(streets): The streets are in pieces": (
        "The streets are in pieces, so walks may come out too long. Import streets that join up."
    ),
}
_REWORDED = {
    "closed to the public. They are kept": "closed to the public, yet count as cover. They are kept",
    "false calls. They are kept": "false calls, and they are counted. They are kept",
    ". They are kept, and count twice, unless": ", which count twice. They are kept unless",
    "of their length. Unless water": "of their length, so unless water",
    ". If they are regions, filter them out, or their residents count twice.": (
        ", so residents may count twice. If they are regions, filter them out."
    ),
}


def doubts_in_notes(notes: Iterable[str], rows: Mapping[str, int]) -> tuple[Doubt, ...]:
    """`rows` is the size of each of the study's tables."""
    doubts = []
    for note in notes:
        part = note.partition(":")[0]
        if not (total := rows.get(part)):
            continue
        for pattern, caution in _CAUTIONS.items():
            if found := re.match(pattern, note):
                count = found.groupdict().get("count")
                share = _number(count) / total if count else _UNCOUNTED_SHARE
                text = caution.format(count=count, total=total, noun=_NOUNS.get(part))
                doubts.append(Doubt(part, text, min(share, 1.0)))
        is_about_skipped = part in _NOUNS and note.startswith(f"{part}: Rows skipped on import")
        if is_about_skipped and (lost := sum(map(_number, _LOST_ROWS.findall(note)))):
            text = (
                f"{lost:,} of {total + lost:,} {_NOUNS[part]} were left out on import, for want of a usable "
                "place or date. Mend those rows and import them again."
            )
            doubts.append(Doubt(part, text, lost / (total + lost)))
    return tuple(doubts)


def with_consequence_first(text: str) -> str:
    """Some stored doubts left their consequence to the second sentence, which files for others do not give."""
    for earlier, now in _REWORDED.items():
        text = text.replace(earlier, now)
    return text


def doubts_in_sources(sources: Mapping[str, Mapping[str, str]], rows: Mapping[str, int]) -> tuple[Doubt, ...]:
    if "OpenStreetMap" not in sources.get("existing", {}).get("credit", "") or not rows.get("existing"):
        return ()
    text = (
        f"The existing AEDs are only the {rows['existing']:,} that somebody had mapped in OpenStreetMap. Import your "
        "registry's list before you buy or move any."
    )
    return (Doubt("existing", text, _UNCOUNTED_SHARE),)


def _number(text: str) -> int:
    return int(text.replace(",", ""))
