"""Where the product's own files and the user's files live, and how the latter are written."""

import errno
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from platformdirs import user_data_path

from aed_core.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries app.py, pages/ and data/ inside the package; a checkout has them beside it.
APP_ROOT = _PACKAGE / "_app" if (_PACKAGE / "_app" / "app.py").exists() else _PACKAGE.parent
DATA_DIR = APP_ROOT / "data"
_DRAFT = ".aed-draft-"
_ABANDONED_SECONDS = 600
_WINDOWS_IN_USE = (32, 33)  # sharing and lock violations


def home() -> Path:
    """The folder for studies, saved plans and caches."""
    return Path(os.environ.get("AED_HOME") or user_data_path("aed-planner", appauthor=False))


def read_only() -> bool:
    """Whether this is a showcase server, on which visitors change and take away no stored data."""
    return public_server() or os.environ.get("AED_READ_ONLY", "").lower() not in ("", "0", "false", "no")


def public_server() -> bool:
    """Whether this process is `aed serve --public` or one of its workers, which never load real arrests."""
    return os.environ.get("AED_PUBLIC_SERVER") == "1"


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a draft path that takes the place of `target` only once it is written whole."""
    draft = None
    try:
        with explaining_failure(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            remove_abandoned_drafts(target.parent)
            handle, name = tempfile.mkstemp(dir=target.parent, prefix=_DRAFT, suffix=".tmp")
            os.close(handle)
            draft = Path(name)
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
        with explaining_failure(target, draft_whole=True):
            draft.replace(target)
    finally:
        if draft is not None:
            with suppress(OSError):
                draft.unlink(missing_ok=True)


@contextmanager
def explaining_failure(target: Path, draft_whole: bool = False) -> Iterator[None]:
    """Turn the system's refusal to write `target` into a message with its cause and remedy."""
    try:
        yield
    except OSError as error:
        cause, remedy = _why_unwritten(error, target, draft_whole)
        raise InputError(
            f"Could not write {target.name} in {target.parent}: {cause}. Nothing was changed. {remedy}."
        ) from error


def _why_unwritten(error: OSError, target: Path, draft_whole: bool) -> tuple[str, str]:
    """The cause and its remedy."""
    elsewhere = "choose another folder" + (" with AED_HOME" if target.is_relative_to(home()) else "")
    denied = isinstance(error, PermissionError)
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full", f"Free some space there, or {elsewhere}"
    if os.path.isdir(target):  # noqa: PTH112 (Path.is_dir raises where rights are missing)
        return "a folder has that name", "Choose another name"
    # Windows gives a plain "access denied" for a file that is open. The draft has shown that the folder is writable.
    held = denied and draft_whole and error.errno == errno.EACCES and os.access(target, os.W_OK)
    if held or error.errno == errno.EBUSY or getattr(error, "winerror", None) in _WINDOWS_IN_USE:
        return (
            "it is open in another program, such as Excel",
            "Close it there and try again, or choose another name",
        )
    if denied and draft_whole:
        return "the file is read-only or someone else's", "Choose another name"
    if denied or error.errno == errno.EROFS:
        return "you have no right to write there", f"Ask for that right, or {elsewhere}"
    return error.strerror or str(error), f"Check the name, or {elsewhere}"


def remove_abandoned_drafts(folder: Path) -> None:
    """A process that is killed while it writes leaves its draft, which may hold arrest records."""
    for draft in folder.glob(f"{_DRAFT}*.tmp"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                draft.unlink()
