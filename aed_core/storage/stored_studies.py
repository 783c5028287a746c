"""The studies kept under AED_HOME, and the built-in demo."""

import re
from contextlib import suppress
from pathlib import Path

from aed_core.errors import InputError
from aed_core.storage.study_file import SUFFIX, read_archive, write_archive
from aed_core.study import Study
from aed_core.support.cache import cached
from aed_core.support.paths import home, public_server, remove_abandoned_drafts, replacing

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


def save_study(study: Study) -> None:
    """Store a study. One of the same name is replaced only once the new file is whole."""
    if study.name.casefold() == DEMO:
        raise InputError("The name 'demo' belongs to the built-in study. Choose another name.")
    with replacing(study_path(study.name)) as draft:
        write_archive(study, draft)


def delete_study(name: str) -> None:
    if name == DEMO:
        raise InputError("The demo is built in and cannot be deleted.")
    remove_abandoned_drafts(study_path(name).parent)
    try:
        study_path(name).unlink()
    except FileNotFoundError:
        raise InputError(f"There is no study called '{name}'. 'aed studies' lists them.") from None
    except OSError as error:
        raise InputError(
            f"Could not delete '{name}': {error.strerror}. Check the folder's rights."
        ) from error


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
