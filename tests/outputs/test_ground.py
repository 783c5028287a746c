import io

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image
from pyproj import Transformer

from aed_core.outputs.ground import ground_picture, lonlat, outlines, people_bounds
from aed_core.study import Source, make_study, xy
from tests.towns import at, strips, study_of


@pytest.mark.parametrize("longitudes", [(179.98, -179.98), (-179.98, 179.98)])
def test_a_study_across_180_degrees_is_one_small_place(longitudes):
    crs = "EPSG:32760"
    x, y = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(longitudes, (-16.8, -16.81))
    zones = gpd.GeoDataFrame(
        {"name": ["Taveuni"], "residents": [50]},
        geometry=[shapely.multipoints(np.c_[x, y]).buffer(900).envelope],
    )
    buildings = pd.DataFrame({"x": x, "y": y})
    study = make_study(
        "fiji", crs=crs, sources={"buildings": Source("Test")}, buildings=buildings, zones=zones
    )
    west, _, east, _ = people_bounds(study)
    drawn = lonlat(study, xy(study.buildings))[:, 0]
    assert 0.04 < east - west < 0.07 and west < drawn.min() < drawn.max() < east
    assert np.abs(outlines(study)[0].rings[0][:, 0] - drawn.mean()).max() < 0.04
    picture = np.asarray(Image.open(io.BytesIO(ground_picture(study, people_bounds(study), 100))))
    assert picture[:, :20].any() and picture[:, 80:].any() and not picture[:, 20:80].any()


def test_the_frame_is_round_the_people_and_not_the_empty_land():
    buildings = at([(100, 100), (900, 900), (1_500, 500), (49_500, 500)], dwellings=1_000)
    study = study_of(buildings=buildings, zones=strips([5_000, 5_000, *[0] * 47, 100]))
    west, _, east, _ = people_bounds(study)
    inside = [west < longitude < east for longitude in lonlat(study, xy(buildings))[:, 0]]
    assert inside == [True, True, True, False] and east - west < 0.03
