"""Fetching open datasets: from the cache, else from the portal, else from a pinned copy."""

import hashlib
import json
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import Any, TypeVar
from urllib.parse import urlsplit

from aed_core.errors import InputError
from aed_core.studies.catalogue import Dataset, Origin, PinnedFile, Portal
from aed_core.studies.web import Busy, Failure, Unreachable, Untrusted, fetch, stated_reason
from aed_core.support.paths import home, replacing

Parsed = TypeVar("Parsed")

MAX_DOWNLOAD_BYTES = 50_000_000
_POLLS = 6
_TRIES_WHEN_BUSY = 3
_LONGEST_WAIT = 30.0


class Downloader:
    """Fetches datasets one after another, within the portal's rate limit. `on_wait` is told of each wait."""

    def __init__(self, portal: Portal, on_wait: Callable[[str], None]) -> None:
        self._portal = portal
        self._on_wait = on_wait
        self._answered_at: deque[float] = deque(maxlen=portal.calls)
        self._portal_down: Failure | None = None
        self._cache = home() / "cache" / "downloads"

    def fetch(self, dataset: Dataset, parse: Callable[..., Parsed]) -> tuple[Parsed, Origin]:
        """Call `parse` with the contents of the dataset's files. It raises InputError for a wrong file."""
        failures: dict[str, Failure] = {}
        if dataset.portal_id and not all(self._cached(file.sha256) for file in dataset.files):
            try:
                return self._from_portal(dataset, parse)
            except Failure as failure:
                failures[self._portal.name] = failure
        try:
            parsed = parse(*(self._from_pinned_copy(file) for file in dataset.files))
        except Failure as failure:
            failures["the pinned copy"] = failure
            causes = ", and ".join(f"{source} {cause}" for source, cause in failures.items())
            untrusted = any(isinstance(cause, Untrusted) for cause in failures.values())
            raise InputError(
                f"Could not download '{dataset.title}': {causes}. Nothing was built, and finished downloads "
                f"are kept. {(Untrusted if untrusted else Failure).remedy}, or build from a folder of the "
                "files with 'aed build --from'."
            ) from failure
        first = dataset.files[0]
        return parsed, self._origin(f"the pinned copy at {urlsplit(first.url).hostname}", first.sha256)

    def _origin(self, place: str, sha256: str, suffix: str = "") -> Origin:
        """A kept file was downloaded on the day that it was written, however much later it is used."""
        day = date.fromtimestamp((self._cache / f"{sha256}{suffix}").stat().st_mtime)
        return Origin(f"downloaded from {place}", day, sha256)

    def _from_pinned_copy(self, file: PinnedFile) -> bytes:
        if content := self._cached(file.sha256):
            return content
        content = _get(file.url)
        if checksum(content) != file.sha256:
            raise Failure("has changed (its checksum is not the catalogue's)")
        self._keep(content, "")
        return content

    def _from_portal(self, dataset: Dataset, parse: Callable[..., Parsed]) -> tuple[Parsed, Origin]:
        """The portal's file has no known checksum, so it is trusted, and kept, only once it has been read."""
        for path in self._cache.glob(f"*.{dataset.key}"):
            if content := self._cached(path.stem, path.suffix):
                with suppress(InputError):
                    return parse(content), self._origin(self._portal.name, path.stem, path.suffix)
        content = _get(self._download_link(dataset))
        try:
            parsed = parse(content)
        except InputError as error:
            raise Failure("sent a file whose layout has changed") from error
        self._keep(content, f".{dataset.key}")
        return parsed, self._origin(self._portal.name, checksum(content), f".{dataset.key}")

    def _download_link(self, dataset: Dataset) -> str:
        if dataset.files[0].name.endswith(".csv"):  # other kinds of file need no preparing
            self._ask(f"{dataset.portal_id}/initiate-download")
        for _ in range(_POLLS):
            if link := self._ask(f"{dataset.portal_id}/poll-download").get("url"):
                return str(link)
        raise Failure("did not have the file ready in time")

    def _ask(self, path: str) -> dict[str, Any]:
        body = self._get_within_limit(f"{self._portal.address}/{path}")
        try:
            answer = json.loads(body)
            if answer["code"] != 0:
                raise Failure(f"refused{stated_reason(body)}")
            return dict(answer.get("data") or {})
        except (ValueError, KeyError, TypeError) as error:
            raise Failure("gave an answer that could not be understood") from error

    def _get_within_limit(self, url: str) -> bytes:
        tries = 0
        while self._portal_down is None:
            tries += 1
            if len(self._answered_at) == self._portal.calls:
                self._wait(self._answered_at[0] + self._portal.seconds - time.monotonic())
            try:
                return _get(url)
            except Busy as busy:
                if tries == _TRIES_WHEN_BUSY or busy.wait > _LONGEST_WAIT:
                    self._portal_down = busy
                else:
                    self._wait(max(busy.wait, self._portal.seconds))
            except Unreachable as failure:
                self._portal_down = failure  # the remaining datasets need not wait for it again
            finally:
                self._answered_at.append(time.monotonic())
        raise self._portal_down

    def _wait(self, seconds: float) -> None:
        if seconds > 0:
            self._on_wait(f"waiting {seconds:.0f} s for {self._portal.name}'s rate limit")
            time.sleep(seconds)

    def _cached(self, sha256: str, suffix: str = "") -> bytes:
        """The kept file with this checksum; empty if it is absent or damaged."""
        with suppress(OSError):
            content = (self._cache / f"{sha256}{suffix}").read_bytes()
            if checksum(content) == sha256:
                return content
        return b""

    def _keep(self, content: bytes, suffix: str) -> None:
        with replacing(self._cache / f"{checksum(content)}{suffix}") as draft:
            draft.write_bytes(content)


def _get(url: str) -> bytes:
    return fetch(url, most_bytes=MAX_DOWNLOAD_BYTES)


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
