import pytest

from aed_core.inputs.assembly.draft import draft_study
from aed_core.inputs.formats.upload import Upload
from aed_core.inputs.osm.extract import read_extract


@pytest.fixture
def mapped():
    """The study that an extract gives, from its path or its bytes."""

    def study_of(source, town=""):
        source = Upload("map.osm", source) if isinstance(source, bytes) else source
        made = draft_study({}, extract=read_extract(source, town))
        assert made.study, [made.problem, *(check.problem for check in made.checks.values())]
        return made.study

    return study_of
