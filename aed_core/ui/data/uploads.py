"""The visitor's unsaved files and what they have said about them. All of it lives in their session alone."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st
from streamlit.typing import UploadedFile

from aed_core.errors import InputError
from aed_core.inputs.assembly.draft import draft_study
from aed_core.inputs.assembly.workspace import Draft
from aed_core.inputs.formats.table import Table
from aed_core.inputs.formats.upload import Upload
from aed_core.inputs.options import Ambiguity, FileOptions, ReadOptions
from aed_core.inputs.osm.extract import OSM_PARTS, Extract, read_extract, read_part
from aed_core.storage.clashes import Fingerprints
from aed_core.studies.towns import Town
from aed_core.study import Study
from aed_core.study_parts import Part
from aed_core.ui.controls import note_unsaved, progress_in

UNSAVED_IMPORT = "your import"


@dataclass
class PendingFile:
    """One uploaded file. It has a `table` or a `problem` once it has been read."""

    id: str
    upload: Upload
    checksum: bytes
    file_options: FileOptions = field(default_factory=FileOptions)
    options: ReadOptions = field(default_factory=ReadOptions)
    table: Table | None = None
    problem: InputError | None = None
    sheets: tuple[str, ...] = ()
    asked: set[str] = field(default_factory=set)  # the folds that answer these stay open
    filter_column: str | None = None  # whose values the row picker shows, once the visitor has picked one
    street_to_fix: str = ""

    def reopen(self, **changes: Any) -> None:
        """Another sheet, header or encoding gives other columns, so the choices among them go."""
        self.file_options = replace(self.file_options, **changes)
        self.options = replace(self.options, columns={}, group_columns=None, where={})
        self.table = self.problem = None

    def choose(self, **changes: Any) -> None:
        self.options = replace(self.options, **changes)

    def answer(self, question: Ambiguity, choice: str) -> None:
        """Take one of the question's choices. Earlier choices of other columns and filters stay."""
        option, value = question.option, question.value_of(choice)
        if isinstance(value, dict):
            value = {**getattr(self.options, option), **value}
        change = self.reopen if hasattr(self.file_options, option) else self.choose
        change(**{option: value})

    def read(self) -> None:
        if self.table is None and self.problem is None:
            try:
                self.table = read_part(self.upload, self.file_options)
                self.sheets = self.table.sheets
            except InputError as error:
                self.problem = error


@dataclass
class PendingExtract:
    """OpenStreetMap's data, uploaded or fetched. It has an `extract` or a `problem` once it has been read."""

    id: str
    upload: Upload
    fetched: bool = False
    town: Town | None = None  # to clip it to
    drop_private: bool = False
    whole: Extract | None = None
    extract: Extract | None = None  # the whole, or the town's part of it
    problem: InputError | None = None

    def clip_to(self, town: Town | None) -> None:
        self.town, self.extract, self.problem = town, None, None

    def read(self) -> None:
        if self.extract is None and self.problem is None:
            try:
                self.whole = self.whole or read_extract(self.upload)
                self.extract = self.whole.of_town(self.town) if self.town else self.whole
            except InputError as error:
                self.problem = error


@dataclass
class Uploads:
    round: int = 0  # part of the uploaders' keys, so that saving empties them
    files: dict[Part, PendingFile] = field(default_factory=dict)
    groups: dict[str, str] = field(default_factory=dict)
    osm: PendingExtract | None = None
    residents: int | None = None  # the total, where there is no census
    copies: dict[str, bool] = field(default_factory=dict)  # by the open study's name: start from a copy of it
    name: str | None = None  # once the visitor has typed one
    seen: dict[str, Fingerprints] = field(default_factory=dict)  # each study, when the draft first met it
    _drafted: tuple[object, Draft, Callable[[Study], Draft]] | None = None
    # What was said about files that have left their boxes, so that one wrong file undoes none of it.
    _said: dict[tuple[Part, bytes], tuple[FileOptions, ReadOptions]] = field(default_factory=dict)
    _street_fixes: dict[Part, ReadOptions] = field(default_factory=dict)

    @property
    def is_empty(self) -> bool:
        return not self.files and self.osm is None

    def keep(self, part: Part, file: UploadedFile | None) -> None:
        """The same file gets all its choices back. Street fixes hold for any file in the same box."""
        if file is not None and part in self.files and self.files[part].id == file.file_id:
            return
        if old := self.files.pop(part, None):
            self._said[part, old.checksum] = (old.file_options, old.options)
            self._street_fixes[part] = ReadOptions(streets=old.options.streets)
        self._drafted = None
        if part in ("zones", "population"):  # The residents may now have other groups.
            self.groups = {}
        if file is not None:
            content = file.getvalue()
            checksum = hashlib.sha256(content).digest()
            fresh = (FileOptions(part=part), self._street_fixes.get(part, ReadOptions()))
            self.files[part] = PendingFile(
                file.file_id, Upload(file.name, content), checksum, *self._said.get((part, checksum), fresh)
            )

    def keep_extract(self, file: UploadedFile | None) -> None:
        if file is None and self.osm is not None and not self.osm.fetched:
            self.osm = None
        elif file is not None and (self.osm is None or self.osm.id != file.file_id):
            self.osm = PendingExtract(file.file_id, Upload(file.name, file.getvalue()))

    def draft(self, base: Study | None) -> Draft:
        """Read again only when a file, a choice or the copied study has changed."""
        files = {part: (file.id, file.file_options, file.options) for part, file in self.files.items()}
        osm = self.osm
        residents = self.residents if osm else None
        inputs = (
            files,
            dict(self.groups),
            base and (base.name, base.digest),
            osm and (osm.id, osm.town, osm.drop_private),
            residents,
        )
        if self._drafted is None or self._drafted[0] != inputs:
            has_new_file = any(file.table is None and file.problem is None for file in self.files.values())
            if has_new_file or (osm and osm.whole is None and osm.problem is None):
                # On a laptop's screen, the progress bar and the check are out of sight.
                st.toast("Scroll down for the check, and to save.", icon=":material/arrow_downward:")
            with st.spinner("Reading and checking…"):
                for file in filter(None, (*self.files.values(), osm)):
                    file.read()
                tables = {part: file.table for part, file in self.files.items() if file.table is not None}
                options = dict.fromkeys(OSM_PARTS, ReadOptions(drop_private=bool(osm and osm.drop_private)))
                options |= {part: file.options for part, file in self.files.items()}
                extract = osm.extract if osm else None
                bar = st.empty()
                draft_over = partial(
                    draft_study, tables, options, groups=self.groups, extract=extract, residents=residents
                )
                draft = draft_over(base, progress=progress_in(bar))
                bar.empty()
                self._drafted = (inputs, draft, draft_over)
        return self._drafted[1]

    def redraft(self, base: Study) -> Draft:
        """The latest draft's files over another base. It draws nothing, so that a save can use it."""
        assert self._drafted is not None
        return self._drafted[2](base)


def session_uploads() -> Uploads:
    return st.session_state.setdefault("uploads", Uploads())


def forget_uploads() -> None:
    st.session_state["uploads"] = Uploads(round=session_uploads().round + 1)
    note_unsaved(UNSAVED_IMPORT, False)
