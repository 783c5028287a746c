from dataclasses import replace

from aed_core.inputs.parts.population.estimated import NEAR
from aed_core.study import Source
from aed_core.ui.map.basemap import names
from tests.pages.reading import unpacked
from tests.towns import at, strips, study_of


def test_real_zones_and_a_grid_of_the_same_shapes_are_each_named_their_own_way():
    real = study_of(buildings=at([(1, 1)]), zones=strips([5], names=[f"A1{NEAR}Mill Lane"]))
    grid = replace(real, sources={**real.sources, "zones": Source("A grid", estimated=True)})
    shown = [unpacked(names(study, with_streets=False)[-1].data[0])["text"] for study in (real, grid)]
    assert shown == [[f"A1{NEAR}Mill Lane"], ["Mill Lane", "A1"]]
