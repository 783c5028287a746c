"""A small map of one place's surroundings, as SVG. It has no coordinates and shows no arrest."""

from html import escape

import numpy as np
import pandas as pd
import shapely

from aed_core.study import Study, xy

_WIDTH, _HEIGHT = 480, 300  # metres, and the picture's own units
_MOST_NAMES, _SHORTEST_NAMED_METRES = 4, 110
_LINE_HEIGHT = 34


def place_sketch(study: Study, x: float, y: float) -> str:
    west, north = x - _WIDTH / 2, y + _HEIGHT / 2
    window = shapely.box(west, north - _HEIGHT, west + _WIDTH, north)

    def on_picture(points: np.ndarray) -> np.ndarray:
        return np.column_stack([points[:, 0] - west, north - points[:, 1]])

    streets, names = "", ""
    if study.streets is not None:
        seen = study.streets.iloc[study.streets.sindex.query(window, "intersects")]
        lines = shapely.transform(shapely.intersection(seen.geometry.to_numpy(), window), on_picture)
        streets = "".join(_path(shapely.get_coordinates(line)) for line in shapely.get_parts(lines))
        names = _street_names(pd.Series(lines, seen["name"].to_numpy()))
    places = on_picture(xy(study.buildings if len(study.buildings) else study.sites))
    places = places[((places >= 0) & (places <= (_WIDTH, _HEIGHT))).all(axis=1)]
    dots = "".join(f"M{across:.0f} {down:.0f}h0" for across, down in places)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" width="{_WIDTH}" '
        f'height="{_HEIGHT}" font-family="sans-serif" font-size="22" stroke-linecap="round" fill="none">'
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" rx="14" fill="#e9eef4"/>'
        f'<path d="{streets}" stroke="#fff" stroke-width="8"/>'
        f'<path d="{dots}" stroke="#a5b0bc" stroke-width="9"/>'
        f'<g fill="#39444f" text-anchor="middle">{names}</g>'
        f'<circle cx="{_WIDTH / 2}" cy="{_HEIGHT / 2}" r="26" stroke="#c2410c" stroke-width="6"/>'
        f'<path d="M16 {_HEIGHT - 14}h100" stroke="#39444f" stroke-width="3"/>'
        f'<text x="16" y="{_HEIGHT - 22}" fill="#39444f">100 m</text></svg>'
    )


def _path(points: np.ndarray) -> str:
    return "M" + "L".join(f"{across:.0f} {down:.0f}" for across, down in points)


def _street_names(lines: pd.Series) -> str:
    """The longest streets' names, each where it is clear of the ring, the edges and the other names."""
    streets = {name: shapely.union_all(pieces.to_numpy()) for name, pieces in lines.groupby(level=0) if name}
    taken, labels = [_HEIGHT / 2, _HEIGHT - 22], []
    for name in sorted(streets, key=lambda name: -streets[name].length)[:_MOST_NAMES]:
        if streets[name].length < _SHORTEST_NAMED_METRES:
            break
        spots = shapely.get_coordinates(shapely.segmentize(streets[name], 15))
        spots = spots[((spots > (90, 26)) & (spots < (_WIDTH - 90, _HEIGHT - 10))).all(axis=1)]
        spots = spots[(np.abs(spots[:, [1]] - taken) >= _LINE_HEIGHT).all(axis=1)]
        if len(spots):
            across, down = spots[len(spots) // 2]
            taken.append(down)
            labels.append(f'<text x="{across:.0f}" y="{down + 7:.0f}">{escape(name[:22])}</text>')
    return "".join(labels)
