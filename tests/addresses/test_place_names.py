import geopandas as gpd
import pandas as pd
import pytest
import shapely

from aed_core import Scenario, make_plan
from aed_core.addresses.place_names import nearest_towns, towns
from aed_core.study import Source, make_study
from tests.for_others import briefing


def novato(zone_names, simulated=False):
    """Two zones at 38.107 N, 122.570 W, the middle of Novato in California."""
    x, y = 537_700, 4_217_800
    shapes = [shapely.box(x - 900, y - 900, x, y + 900), shapely.box(x, y - 900, x + 900, y + 900)]
    return make_study(
        "town",
        crs="EPSG:32610",
        sources={"buildings": Source("Test", simulated=simulated)},
        buildings=pd.DataFrame({"x": [x - 800, x + 800], "y": [y - 800, y + 800]}),
        zones=gpd.GeoDataFrame({"name": zone_names, "residents": [50, 50]}, geometry=shapes),
    )


@pytest.mark.parametrize("codes", [["06041101100", "06041101200"], ["Tract 1011", "Tract 1012"]])
def test_a_study_whose_zones_are_codes_gets_its_towns_name(codes):
    study = novato(codes)
    assert nearest_towns(study, study.buildings) == ["Novato", "Novato"]
    assert nearest_towns(study, study.buildings.assign(x=0.0)) == ["", ""]
    page = briefing(study, make_plan(study, Scenario(aeds=1, effort="quick")))
    assert "near Novato" in page and "GeoNames" in page


def test_named_zones_and_invented_places_get_none():
    assert towns(novato(["Old Town", "Hamilton"])).empty and towns(novato(["1", "2"], simulated=True)).empty
