"""The studies kept under AED_HOME, and the built-in demo."""

import os
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from aed_core.errors import InputError
from aed_core.storage.bin import Binned, erase_files, files_in_bin, keeping_old, move_to_bin, purge
from aed_core.storage.locks import locked
from aed_core.storage.study_file import SUFFIX, read_archive, write_archive
from aed_core.study import Study
from aed_core.support.cache import cached
from aed_core.support.paths import home, public_server, replacing

DEMO = "demo"
_NAME = re.compile(r"\w(?:[\w .-]{0,58}\w)?")
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def study_path(name: str) -> Path:
    """Where the study `name` is kept. Names that could lead anywhere else are refused."""
    if not _NAME.fullmatch(name) or _WINDOWS_DEVICES.fullmatch(name):
        raise InputError(
            "That cannot be a study's name. Use up to 60 letters, digits, spaces, dots and dashes, "
            "starting and ending with a letter or digit, such as 'my-city'."
        )
    return home() / "studies" / f"{name}{SUFFIX}"


def list_studies() -> list[str]:
    """Names of all studies: the most recently saved first, the demo last."""
    saved = {}
    with suppress(OSError):
        for path in (home() / "studies").glob(f"*{SUFFIX}"):
            if _NAME.fullmatch(path.stem) and path.stem != DEMO:
                with suppress(OSError):
                    saved[path.stem] = path.stat().st_mtime_ns
    return [*sorted(saved, key=saved.__getitem__, reverse=True), DEMO]


def load_study(name: str) -> Study:
    """Open a stored study.

    Parameters
    ----------
    name
        One that `aed studies` lists, or "demo".

    Returns
    -------
    Study
        With `name`, `title`, `digest`, `years`, `methods` and `simulated`.

    Raises
    ------
    InputError
        If there is no such study, or its file cannot be read.
    """
    if name == DEMO:
        return _load_demo(home())
    path = study_path(name)
    if not path.is_file():
        raise InputError(
            f"There is no study called '{name}'. Choose one of: {', '.join(list_studies())}; "
            "or build or import it first."
        )
    stat = path.stat()
    return _read(path, name, (stat.st_mtime_ns, stat.st_size, stat.st_ino), not public_server())


@dataclass(frozen=True)
class Saved:
    study: Study
    binned: Binned | None  # the study that it replaced
    copy: str | None  # the name under which that one is still listed


def change_study(name: str, change: Callable[[Study | None], Study], list_old: bool = False) -> Saved:
    """Read, change and write a study under its lock. Every save goes this way.

    `change` gets the study as it is stored at this moment, or None if there is none that opens, and may raise an
    InputError to leave it so. The old one goes to the bin; with `list_old` it also stays as NAME-old-1.
    """
    if name.casefold() == DEMO:
        raise InputError("The name 'demo' belongs to the built-in study. Choose another name.")
    path = study_path(name)
    with locked(name):
        stored = None
        with suppress(InputError):  # A damaged study can still be replaced.
            stored = read_archive(path, name)  # Not from the cache, which goes by the file's date.
        study = change(stored)
        with (
            keeping_old(name, path) as binned,
            _listed_copy(name, wanted=list_old and binned is not None) as copy,
            replacing(path) as draft,
        ):
            write_archive(study, draft)
    purge()
    return Saved(study, binned, copy)


def save_study(study: Study, if_taken: str = "") -> Saved:
    """Store a study whole. With `if_taken`, a name that is in use is refused, and that is the remedy."""

    def change(stored: Study | None) -> Study:
        if if_taken and study_path(study.name).exists():
            raise InputError(f"There is already a study called '{study.name}'. {if_taken}")
        return study

    return change_study(study.name, change)


def delete_study(name: str) -> Binned:
    """Move a study to the bin. Its saved plans stay where they are, to be there if it is brought back."""
    path = _deletable(name)
    with locked(name):
        if not path.exists():
            raise _no_such_study(name)
        binned = move_to_bin(name, path)
    purge()
    return binned


def erase_study(name: str) -> None:
    """Delete a study for good, with its saved plans and all that the bin holds of either."""
    path, plans = _deletable(name), home() / "plans" / name
    with locked(name):
        files = [*files_in_bin(name), *plans.glob("*"), *([path] if path.exists() else [])]
        if not files:
            raise _no_such_study(name)
        erase_files(files)
        with suppress(OSError):
            plans.rmdir()
    purge()


def listed_copies(name: str) -> list[str]:
    """Earlier versions that an import has left as studies of their own, and that deleting `name` does not touch."""
    return [other for other in list_studies() if re.fullmatch(rf"{re.escape(name[:50])}-old-\d+", other)]


def _deletable(name: str) -> Path:
    if name.casefold() == DEMO:
        raise InputError("The demo is built in and cannot be deleted.")
    return study_path(name)


def _no_such_study(name: str) -> InputError:
    return InputError(f"There is no study called '{name}'. 'aed studies' lists them.")


@contextmanager
def _listed_copy(name: str, wanted: bool) -> Iterator[str | None]:
    """Copy a study to the first free name like NAME-old-1. The copy goes again if the save comes to nothing."""
    if not wanted:
        yield None
        return
    before = study_path(name).stat()
    for number in count(1):
        copy = f"{name[:50]}-old-{number}"
        if study_path(copy).exists():  # It may be the study itself, whose lock is held.
            continue
        with locked(copy):
            if study_path(copy).exists():
                continue
            with replacing(study_path(copy)) as draft:
                shutil.copy(study_path(name), draft)
            with suppress(OSError):  # Only now, since a draft with an old date counts as abandoned.
                os.utime(study_path(copy), ns=(before.st_atime_ns, before.st_mtime_ns))
            try:
                yield copy
            except BaseException:
                with suppress(OSError):
                    if study_path(name).stat().st_mtime_ns == before.st_mtime_ns:
                        study_path(copy).unlink()
                raise
            return


@cached
def _read(path: Path, name: str, file_identity: tuple[int, int, int], real_arrests: bool) -> Study:
    return read_archive(path, name, real_arrests)


@cached
def _load_demo(folder: Path) -> Study:
    from aed_core.studies.demo import demo_fingerprint, generate_demo

    cached = folder / "cache" / f"demo-{demo_fingerprint()}{SUFFIX}"
    with suppress(InputError):  # a missing or damaged cache is simply made again
        return read_archive(cached, DEMO)
    study = generate_demo()
    with suppress(InputError), replacing(cached) as draft:  # the demo needs no writable folder
        write_archive(study, draft)
    return study
