"""Making a study from files: choose them, check them, save."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from aed_core.errors import InputError
from aed_core.inputs.assembly.importing import elsewhere_note
from aed_core.inputs.assembly.saving import Start, findings, save_import, stored_now
from aed_core.inputs.assembly.workspace import Draft
from aed_core.inputs.values.words import normalise
from aed_core.scenario import METHODS
from aed_core.storage.bin import KEPT_DAYS
from aed_core.storage.clashes import Clash
from aed_core.storage.stored_studies import DEMO, list_studies
from aed_core.study import Study
from aed_core.study_parts import PARTS, Part
from aed_core.support.paths import DATA_DIR
from aed_core.support.wording import joined
from aed_core.ui.controls import bound, note_unsaved
from aed_core.ui.data.library import open_saved
from aed_core.ui.data.openstreetmap import openstreetmap_panel
from aed_core.ui.data.overrides import select
from aed_core.ui.data.overruling import has_overruled, offer_to_overrule
from aed_core.ui.data.preview import preview_map
from aed_core.ui.data.review import review, review_extract, show_warnings
from aed_core.ui.data.starting_point import ask_about_start, start_choice, starts_from_copy
from aed_core.ui.data.upload_box import upload_box
from aed_core.ui.data.uploads import UNSAVED_IMPORT, Uploads, forget_uploads, session_uploads
from aed_core.ui.frame import show_problem
from aed_core.ui.text import escape_markdown

_NEEDS = {"historical": "needs arrests", "risk": "needs zones with residents", "hybrid": "needs both"}
# Five uploaders share a row, which leaves no room for the size limit in each, and each takes one file.
# On a tablet the columns wrap instead of shrinking.
_STYLE = """<style>
.st-key-uploaders [data-testid="stFileUploaderDropzoneInstructions"],
.st-key-uploaders button[aria-label="Add files"] {display: none}
.st-key-uploaders [data-testid="stFileUploaderDropzone"] {padding: .5rem; min-height: 0; height: auto}
.st-key-uploaders [data-testid="stColumn"] {min-width: 11.5rem}
.st-key-uploaders h3 {font-size: 1.15rem; padding: 0 0 .9rem}
.st-key-checks [data-testid="stColumn"] {min-width: min(24rem, 100%)}
</style>"""


def import_files(study: Study) -> None:
    st.html(_STYLE)
    uploads = session_uploads()
    start = st.container()  # filled once the files are known
    with st.container(key="uploaders"):
        with st.container(border=True, gap="xsmall"):
            st.subheader(":material/travel_explore: Name your town", anchor=False)
            openstreetmap_panel(study, uploads)
        with st.container(border=True, gap="xsmall"):
            st.subheader(":material/upload_file: Or bring your files", anchor=False)
            _file_boxes(uploads, study if starts_from_copy(study, uploads) else None)
    note_unsaved(UNSAVED_IMPORT, not uploads.is_empty)
    copy = starts_from_copy(study, uploads)
    base = study if copy else None
    if uploads.is_empty:
        uploads.seen.clear()
    elif study.name not in uploads.seen and study.name != DEMO:
        uploads.seen[study.name] = stored_now(study.name, study)
    with st.container():  # always one element, so that the check below keeps its place
        draft = None if uploads.is_empty or copy is None else uploads.draft(base)
    elsewhere = bool(draft and study.name not in uploads.copies and elsewhere_note(draft, base))
    with start:
        start_choice(study, uploads, None if elsewhere else copy)
    if uploads.is_empty:
        return
    if draft is None or elsewhere:
        st.toast("Scroll down to say where this study starts from.", icon=":material/arrow_downward:")
        ask_about_start(study, uploads, elsewhere)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            ":blue-badge[Not saved yet] Look over the check, then press **Save study** below the map."
        )
        st.button("Discard this import", type="tertiary", icon=":material/close:", on_click=forget_uploads)
    checks, outcome = st.container(key="checks").columns([3, 2])
    with checks:
        for part in PARTS:
            if part in uploads.files:
                review(part, uploads.files[part], draft.checks.get(part))
        if uploads.osm is not None:
            review_extract(uploads, uploads.osm, draft)
    with outcome:
        preview_map(draft, base)
        _outcome(draft, uploads, base)


def _file_boxes(uploads: Uploads, base: Study | None) -> None:
    st.caption(
        "Use them as they are, alone or together with a town: CSV, Excel, GeoJSON, KML, a zipped shapefile, "
        "GeoPackage or Parquet, up to 200 MB and 2 million rows each. You see a check of each before anything is "
        "saved, and patients' names and ID numbers are never stored."
    )
    _uploaders([part for part in PARTS if not PARTS[part].folded], uploads, base)
    folded = [part for part in PARTS if PARTS[part].folded]
    with st.expander(f"More files: {joined([PARTS[part].title.lower() for part in folded])}"):
        _uploaders(folded, uploads, base)
    if uploads.is_empty:
        _templates()


def _uploaders(parts: Sequence[Part], uploads: Uploads, base: Study | None) -> None:
    for column, part in zip(st.columns(len(parts), gap="xsmall"), parts, strict=True):
        info = PARTS[part]
        with column.container(key=f"upload_{part}", gap="xxsmall"):
            held = uploads.files[part].upload.name if part in uploads.files else ""
            key = f"file_{part}_{uploads.round}"
            upload_box(f"**{info.title}**", key, held, partial(uploads.keep, part), info.contents)
            if part not in uploads.files:
                st.caption(_kept_from(base, part) or info.purpose)


def _kept_from(base: Study | None, part: Part) -> str:
    if base is None or part not in base.sources:
        return ""
    if part in base.simulated_parts:
        return ":orange[Simulated now.] Upload your own to replace them."
    return "Kept from the study, unless you upload your own."


def _templates() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Templates, with invented rows:", width="content")
        for part, info in PARTS.items():
            st.download_button(
                info.title,
                (DATA_DIR / "templates" / info.template).read_bytes(),
                info.template,
                icon=":material/download:",
                type="tertiary",
                on_click="ignore",
                key=f"template_{part}",
            )


def _outcome(draft: Draft, uploads: Uploads, base: Study | None) -> None:
    troubled = [
        PARTS[part].title for part in uploads.files if part not in draft.checks or draft.checks[part].problem
    ]
    if uploads.osm and (
        uploads.osm.problem or any(draft.checks[part].problem for part in draft.from_extract)
    ):
        troubled.append("OpenStreetMap")
    if troubled:
        names = " and ".join(f"**{name}**" for name in troubled)
        st.info(f"Before saving, settle what the check says under {names}, or remove that file.")
    elif draft.problem:
        show_problem(draft.problem)
    elif draft.study is None:
        st.info("Add buildings or sites with coordinates, or start from a copy of a study that has them.")
    else:
        show_warnings([*draft.warnings, *elsewhere_note(draft, base)])
        _map_groups(draft, draft.study, uploads)
        _methods(draft.study)
        # A click on Save reads the files again, over a study that a colleague may have changed since it was drawn.
        now = (base.digest if base else "", findings(draft))
        drawn, st.session_state["drawn_check"] = st.session_state.get("drawn_check", now), now
        _save(draft.study, base, uploads, is_unread=drawn[0] != now[0] and drawn[1] != now[1])


def _methods(study: Study) -> None:
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        st.caption("Methods it allows:", width="content")
        for method, title in METHODS.items():
            if method in study.methods:
                st.badge(title, icon=":material/check:", color="green")
            else:
                st.badge(f"{title} {_NEEDS[method]}", icon=":material/lock:", color="gray")
        if study.simulated:
            still = ", ".join(PARTS[part].title for part in PARTS if part in study.simulated_parts)
            st.badge(f"Still simulated: {still}", icon=":material/science:", color="orange")


def _save(study: Study, base: Study | None, uploads: Uploads, is_unread: bool) -> None:
    stored = list_studies()
    town = uploads.osm.town.name if uploads.osm and uploads.osm.town else ""
    stem = f"{base.name[:45]}-updated" if base else "-".join(normalise(town[:45]).split()) or "my-city"
    free = next(
        name for name in (stem, *(f"{stem}-{n}" for n in range(2, len(stored) + 2))) if name not in stored
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        shown = free if uploads.name is None else uploads.name
        tied = bound(f"study_name_{uploads.round}", shown, store=partial(setattr, uploads, "name"))
        name = st.text_input("Name of the study", max_chars=60, **tied).strip()
        save = st.button("Save study", type="primary", icon=":material/save:")
    keep_old = (
        name not in stored
        or name == DEMO
        or st.checkbox(
            f"Keep a copy of the study now called {escape_markdown(name)}",
            True,
            help=f"Either way, it stays for {KEPT_DAYS} days in the Bin under Stored studies.",
        )
    )
    # A briefing is headed "Monaco", and not "monaco-updated". A name of the visitor's own is also the title.
    title = (town or (base.title if base else "")) if name == free else ""
    if name not in uploads.seen and (name in stored or name != free):
        uploads.seen[name] = stored_now(name) if name in stored and name != DEMO else {}
    save = has_overruled("import") or save
    if save and is_unread:
        st.toast("Not saved: the check has changed.", icon=":material/error:")
        st.warning(
            "Not saved. The study that you are copying has changed, and your files now read differently. Look over the "
            "check again, then save."
        )
    elif save:
        try:
            with st.spinner("Saving…"):
                start = Start(uploads.seen.get(name, {}), base, uploads.redraft)
                backup = save_import(study, name, title, not keep_old, start).copy
        except Clash as clash:
            advice = "Your draft is still here. You can change the **Name of the study** instead."
            offer_to_overrule(
                "import", clash, advice, partial(uploads.seen.__setitem__, name, stored_now(name))
            )
        except InputError as error:
            show_problem(error)
        else:
            forget_uploads()
            open_saved(name, f"The study that had this name is kept as {backup}." if backup else "")


def _map_groups(draft: Draft, study: Study, uploads: Uploads) -> None:
    if not draft.group_matches or study.groups is None:
        return
    known = {"": "Not known", **{name: name for name in study.groups.columns}}
    with (
        st.expander(
            "Match the arrests' groups to the residents'",
            expanded=not all(draft.group_matches.values()) or bool(uploads.groups),
        ),
        st.container(horizontal=True),
    ):
        for name, match in sorted(draft.group_matches.items()):
            select(
                escape_markdown(name),
                f"group_{name}",
                match,
                known,
                partial(uploads.groups.__setitem__, name),
            )
