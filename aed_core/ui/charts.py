"""Charts. They take figures that are already summed up, never arrest records."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import pandas as pd
import streamlit as st

from aed_core.outputs.colours import BLUES, COOL, EXISTING, NEW, ORANGES, SERIES

_SHARE = alt.Axis(format="%")
_AS_MANY_AS_FIT = alt.ExprRef("clamp(floor((containerSize()[0] || 1000) / 165), 2, 6)")
_LEGEND = alt.Legend(
    orient="top", title=None, labelLimit=0, symbolOpacity=1, labelFontSize=12, columns=_AS_MANY_AS_FIT
)
_SHAPES = ("circle", "square", "triangle-up", "diamond", "triangle-down", "cross")


def show(chart: alt.TopLevelMixin, description: str, height: int = 320) -> None:
    st.altair_chart(chart, height=height, alt=description)  # type: ignore[call-overload]


def coverage_curves(
    points: pd.DataFrame,
    marks: pd.DataFrame,
    added: bool = False,
    methods: Mapping[str, str] | None = None,
) -> alt.LayerChart:
    """`points`: series, aeds, coverage, solver. `marks`: aeds, coverage, label. Points can be picked.

    With `methods`, the method of each series, past arrests are shades of blue and demographic risk of orange.
    """
    names = list(dict.fromkeys(points["series"]))
    x = alt.X(
        "aeds:Q", title="AEDs added to today's" if added else "Number of AEDs", axis=alt.Axis(format=",d")
    )
    y = alt.Y(
        "coverage:Q",
        title=None,
        axis=_SHARE,
        scale=alt.Scale(zero=False) if added else alt.Scale(domain=[0, 1]),
    )
    colours, shapes = (SERIES, _SHAPES) if methods is None else _by_method(list(methods.values()))
    base = alt.Chart(points).encode(x, y, color=_colour("series", names, colours))
    tooltip = [
        alt.Tooltip("series:N", title="Curve"),
        alt.Tooltip("aeds:Q", title="AEDs", format=",d"),
        alt.Tooltip("coverage:Q", title="Covered", format=".1%"),
        alt.Tooltip("solver:N", title="Solver effort"),
    ]
    shape = alt.Shape("series:N", scale=alt.Scale(domain=names, range=list(shapes)), legend=_LEGEND)
    easy_to_hit: dict[str, Any] = {"cursor": "pointer", "stroke": "transparent", "strokeWidth": 12}
    dots = base.mark_point(filled=True, size=70, opacity=1, **easy_to_hit).encode(
        shape=shape, tooltip=tooltip
    )
    marked = alt.Chart(marks).encode(x, y)
    return alt.LayerChart(
        layer=[
            base.mark_line(strokeWidth=2.2),
            marked.mark_point(size=200, color=EXISTING, strokeWidth=2.5, opacity=1),
            marked.mark_text(align="left", dx=10, dy=12, fontWeight="bold", color="#808a96").encode(
                text="label:N"
            ),
            dots.add_params(alt.selection_point("picked", fields=["series", "aeds"])),
        ],
    )


def _by_method(methods: list[str]) -> tuple[Sequence[str], Sequence[str]]:
    """A colour and a shape for each series. A method's series come in order, and the last has the strongest shade."""
    colours, shapes = [], []
    for position, method in enumerate(methods):
        shades, shape = (BLUES, "circle") if method == "historical" else (ORANGES, "diamond")
        colours.append(shades[-methods[position:].count(method)])
        shapes.append(shape)
    return colours, shapes


def intervals(points: pd.DataFrame, y_title: str) -> alt.LayerChart:
    """`points`: series, aeds, coverage, low, high. The series stand side by side at each number of AEDs."""
    names = list(dict.fromkeys(points["series"]))
    base = alt.Chart(points).encode(
        x=alt.X(
            "aeds:O",
            title="Number of AEDs",
            axis=alt.Axis(format=",d", labelAngle=0),
            scale=alt.Scale(paddingInner=0.6),
        ),
        xOffset=alt.XOffset("series:N", sort=names),
        color=_colour("series", names, SERIES),
        tooltip=[
            alt.Tooltip("series:N", title="Method"),
            *(
                alt.Tooltip(f"{name}:Q", title=name.capitalize(), format=".1%")
                for name in ("coverage", "low", "high")
            ),
        ],
    )
    shape = alt.Shape("series:N", scale=alt.Scale(domain=names, range=list(_SHAPES)), legend=_LEGEND)
    return alt.LayerChart(
        layer=[
            base.mark_rule(strokeWidth=2.5).encode(y=alt.Y("low:Q", title=y_title, axis=_SHARE), y2="high:Q"),
            base.mark_point(filled=True, size=80, opacity=1).encode(
                y=alt.Y("coverage:Q", title=y_title), shape=shape
            ),
        ]
    )


def today_and_plan(
    table: pd.DataFrame, x: str, x_title: str, y_title: str, *, bars: bool = False
) -> alt.Chart:
    """Each of the table's other columns as a line or as bars: today in grey, the plan in blue."""
    names = [name for name in table.columns if name != x]
    long = table.melt(x, var_name="network", value_name="share")
    chart = alt.Chart(long).encode(
        y=alt.Y("share:Q", title=y_title, axis=_SHARE),
        color=_colour("network", names, (EXISTING, NEW)[-len(names) :]),
        tooltip=[alt.Tooltip(x, title=x_title), "network:N", alt.Tooltip("share:Q", format=".1%")],
    )
    if bars:
        axis = alt.X(f"{x}:N", title=x_title, sort=None, axis=alt.Axis(labelAngle=0))
        return chart.mark_bar().encode(x=axis, xOffset=alt.XOffset("network:N", sort=names))
    return chart.mark_line(strokeWidth=2.2).encode(x=alt.X(f"{x}:Q", title=x_title))


def fade_curve(rings: Sequence[tuple[float, float]], band: pd.DataFrame | None) -> alt.LayerChart:
    steps = pd.DataFrame(
        [(0.0, rings[0][1]), *rings, (rings[-1][0] * 1.2, 0.0)], columns=["distance", "chance"]
    )
    x = alt.X("distance:Q", title="Distance to the nearest AED (m)")
    y = alt.Y("chance:Q", title="Chance it is fetched", axis=_SHARE)
    layers = [alt.Chart(steps).mark_line(interpolate="step-before", color=NEW, strokeWidth=2.2).encode(x, y)]
    if band is not None:
        area = alt.Chart(band).mark_area(interpolate="step-before", color=NEW, opacity=0.18)
        layers.insert(0, area.encode(x, alt.Y("low:Q", title="Chance it is fetched"), y2="high:Q"))
    return alt.LayerChart(layer=layers)


def week_grid(week: pd.DataFrame, title: str) -> alt.Chart:
    """A row for each weekday and a column for each hour."""
    long = week.rename_axis(index="day", columns="hour").stack().rename("value").reset_index()
    low, high = float(long["value"].min()), float(long["value"].max())
    # At least a point from end to end, so that rounding noise never looks like a pattern.
    scale = alt.Scale(range=list(COOL), domain=[max(min(low, high - 0.01), 0), high])
    return (
        alt.Chart(long)
        .mark_rect()
        .encode(
            x=alt.X("hour:O", title="Hour of the day", axis=alt.Axis(labelAngle=0, labelOverlap=True)),
            y=alt.Y("day:N", title=None, sort=list(week.index)),
            color=alt.Color("value:Q", title=title, scale=scale, legend=alt.Legend(format=".1%")),
            tooltip=["day:N", "hour:O", alt.Tooltip("value:Q", title=title, format=".1%")],
        )
    )


def _colour(field: str, names: list[str], colours: Sequence[str]) -> alt.Color:
    return alt.Color(f"{field}:N", scale=alt.Scale(domain=names, range=list(colours)), legend=_LEGEND)
