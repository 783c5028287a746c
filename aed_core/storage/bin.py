"""The bin, where a study or saved plan waits for a time after it is replaced or deleted.

Each is the very file that it was, in a folder named after its study. Its file's name says all else, so no index
can fall out of step with it when a process is killed.
"""

import hashlib
import json
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from aed_core.errors import InputError
from aed_core.storage.locks import locked
from aed_core.support.paths import explaining_failure, home, read_only, remove_abandoned_drafts, replacing

KEPT_DAYS = 30
_FOLDER = "bin-1"  # with the version of its layout
_STAMP = "%Y%m%dT%H%M%S%f"
_FILE_NAME = re.compile(r"(\d{8}T\d{12})-(deleted|replaced)(?:\.aedstudy|-([0-9a-f]+\.json))")


@dataclass(frozen=True)
class Binned:
    path: Path
    when: datetime
    why: str  # "deleted" or "replaced"
    plan_file: str | None  # None for a study

    @property
    def id(self) -> str:
        """Short enough to type, and the same whatever else comes and goes."""
        return hashlib.sha256(f"{self.study}/{self.path.name}".encode()).hexdigest()[:8]

    @property
    def study(self) -> str:
        return self.path.parent.name

    @property
    def until(self) -> datetime:
        return self.when + timedelta(days=KEPT_DAYS)

    @property
    def has_expired(self) -> bool:
        return self.until <= datetime.now(UTC)

    @property
    def place(self) -> Path:
        """Where it was, and where it goes back to."""
        if self.plan_file:
            return home() / "plans" / self.study / self.plan_file
        return home() / "studies" / f"{self.study}{self.path.suffix}"

    @property
    def plan(self) -> str | None:
        """A saved plan's name."""
        if self.plan_file:
            with suppress(OSError, ValueError, KeyError, TypeError):
                return str(json.loads(self.path.read_bytes())["name"])
        return self.plan_file

    @property
    def what(self) -> str:
        return f"plan '{self.plan}' of '{self.study}'" if self.plan_file else f"study '{self.study}'"

    @property
    def history(self) -> str:
        when, until = self.when.astimezone(), self.until.astimezone()
        return f"{self.why} on {when:%Y-%m-%d at %H:%M:%S %Z}, kept until {until:%Y-%m-%d}"


def in_bin() -> list[Binned]:
    """The latest first. A read-only server has no bin."""
    if read_only():
        return []
    items = [item for folder in _folders() for item in _items(folder) if not item.has_expired]
    return sorted(items, key=lambda item: item.when, reverse=True)


def move_to_bin(study: str, path: Path) -> Binned:
    """Delete a file of this study, whose lock the caller holds. A move needs next to no room on the disk."""
    item = _new_item(study, path, "deleted")
    with explaining_failure(item.path):
        item.path.parent.mkdir(parents=True, exist_ok=True)
        path.replace(item.path)
    return item


@contextmanager
def keeping_old(study: str, path: Path) -> Iterator[Binned | None]:
    """Copy a file of this study to the bin, so that the caller, who holds the lock, may replace it."""
    if not path.is_file():
        yield None
        return
    item = _new_item(study, path, "replaced")
    with replacing(item.path) as draft:
        shutil.copyfile(path, draft)
    with suppress(OSError):
        shutil.copymode(path, item.path)
    try:
        yield item
    except InputError:  # Only this says that nothing was replaced. Ctrl+C may come just after it was.
        with suppress(OSError):
            item.path.unlink()
        raise


def bring_back(item_id: str) -> tuple[Binned, Binned | None]:
    """Returns what came back, and what had taken its place, which goes to the bin in turn."""
    with _held(item_id) as item, keeping_old(item.study, item.place) as displaced:
        with explaining_failure(item.place):
            item.place.parent.mkdir(parents=True, exist_ok=True)
            item.path.replace(item.place)
        with suppress(OSError):
            item.place.touch()  # studies are listed by when they were last saved
    return item, displaced


def erase(item_id: str) -> None:
    """Delete one thing in the bin for good."""
    with _held(item_id) as item:
        erase_files([item.path])
        _tidy(item.path.parent)


def files_in_bin(study: str) -> list[Path]:
    """All that the bin holds of a study, with any copy that a killed process left unfinished."""
    return list((home() / _FOLDER / study).glob("*"))


def erase_files(paths: list[Path]) -> None:
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                f"Could not delete {path.name} in {path.parent}: {error.strerror}. Check the folder's rights."
            ) from error


def purge() -> None:
    """Erase what has had its time, and killed writers' drafts. What is busy or out of reach waits for the next."""
    for folder in (home() / "studies", *_folders("plans")):
        remove_abandoned_drafts(folder)
    for folder in _folders():
        remove_abandoned_drafts(folder)
        items = _items(folder)
        if not items or any(item.has_expired for item in items):
            with suppress(InputError), locked(folder.name, wait=False):
                _tidy(folder)


def _tidy(folder: Path) -> None:
    erase_files([item.path for item in _items(folder) if item.has_expired])
    with suppress(OSError):
        folder.rmdir()  # only if it is empty


@contextmanager
def _held(item_id: str) -> Iterator[Binned]:
    for item in in_bin():
        if item.id == item_id:
            with locked(item.study):
                if item.path.exists():  # someone else may have been quicker
                    yield item
                    return
    raise InputError(
        f"That is not in the bin. It may have been brought back, deleted for good, or kept its {KEPT_DAYS} days. "
        "Choose from what the bin lists now."
    )


def _new_item(study: str, path: Path, why: str) -> Binned:
    plan_file = path.name if path.suffix == ".json" else None
    folder = home() / _FOLDER / study
    # Later than all the others, even on a clock that ticks slowly, so that no name serves twice.
    when = max([datetime.now(UTC), *(item.when + timedelta(microseconds=1) for item in _items(folder))])
    ending = f"-{plan_file}" if plan_file else path.suffix
    return Binned(folder / f"{when:{_STAMP}}-{why}{ending}", when, why, plan_file)


def _folders(parent: str = _FOLDER) -> list[Path]:
    with suppress(OSError):
        return [folder for folder in (home() / parent).iterdir() if folder.is_dir()]
    return []


def _items(folder: Path) -> list[Binned]:
    items = []
    with suppress(OSError):
        for path in folder.iterdir():
            if found := _FILE_NAME.fullmatch(path.name):
                with suppress(ValueError):  # no date
                    when = datetime.strptime(found[1], _STAMP).replace(tzinfo=UTC)
                    items.append(Binned(path, when, found[2], found[3]))
    return items
