"""What happens when a release of Streamlit renames something that is not public."""

import re
import sys

import pytest
from streamlit import delta_generator, env_util

from aed_core.storage.stored_studies import save_study
from aed_core.ui import streamlit_internals
from tests.driving import ROOT
from tests.pages.reading import figures, map_layers, unpacked
from tests.towns import town


def test_pages_still_open_without_the_internals_and_the_log_says_what_is_lost(visit, monkeypatch, caplog):
    save_study(town(buildings=1_000))  # enough that its table would be served, not sent inline
    visit("app.py")  # Streamlit loads all of its own modules while their names still hold
    monkeypatch.setitem(sys.modules, "streamlit.delta_generator_singletons", None)
    monkeypatch.delattr("streamlit.runtime.scriptrunner.get_script_run_ctx")
    monkeypatch.setattr("streamlit.runtime.media_file_manager.MediaFileManager.add", lambda self: None)
    streamlit_internals._warn_once.cache_clear()

    app = visit("pages/plan.py", aeds=5, effort="quick")
    assert "5" in figures(app).values()
    assert len(unpacked(map_layers(app)["buildings"]["data"][0])["x"]) == 1_000
    for loss in ("progress bar", "Back and Forward", "map layers"):
        assert caplog.text.count(loss) == 1


def test_the_check_for_a_prompt_is_skipped(monkeypatch):
    monkeypatch.setattr(delta_generator, "_use_warning_has_been_displayed", False)
    monkeypatch.setattr(env_util, "is_repl", lambda: pytest.fail("it was checked"))
    streamlit_internals.skip_check_for_a_prompt()
    delta_generator._maybe_print_use_warning()


def test_no_other_module_imports_them():
    public = {"streamlit.components", "streamlit.typing"}
    sources = [ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("aed_core/**/*.py")]
    imports = re.compile(r"(?:from|import) (streamlit\.\w+)|from (streamlit) import")
    users = {
        path.name
        for path in sources
        for match in imports.finditer(path.read_text("utf-8"))
        if match[1] not in public
    }
    assert users == {"streamlit_internals.py"}
