"""HTML from a template. Every value is escaped unless the template says otherwise, so users' text stays text."""

from datetime import date
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined

from aed_core.outputs import quotes, words
from aed_core.outputs.links import split_links
from aed_core.support.wording import counted


def render(template: Path, **values: Any) -> str:
    """Besides `values`, a template can use the modules `words` and `quotes`, `counted`, `split_links` and `today`."""
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["percent"] = words.percent
    environment.filters["whole"] = "{:,.0f}".format
    today = date.today()
    return environment.from_string(template.read_text(encoding="utf-8")).render(
        words=words,
        quotes=quotes,
        counted=counted,
        split_links=split_links,
        today=f"{today.day} {today:%B %Y}",
        **values,
    )
