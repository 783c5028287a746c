"""`aed repeat-places`: list a study's repeat places, and say what they are."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING, Any

from aed_core.commands import Commands, add_json_flag, print_json
from aed_core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from aed_core.study import Study

_NO_MARK = "none"
_MARKS_HELP = "care, stand-in, hot-spot or none"


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "repeat-places", help="list places with far more arrests than residents explain, and mark them"
    )
    parser.add_argument("study", metavar="STUDY")
    parser.add_argument(
        "--mark",
        action="append",
        default=[],
        metavar="PLACE=MARK",
        help=f"a number in the list, or latitude,longitude; and {_MARKS_HELP}",
    )
    parser.add_argument("--all-years", action="store_true", help="look in every year, holding none out")
    add_json_flag(parser)
    parser.set_defaults(run=_run)


def _run(options: Namespace) -> None:
    import pandas as pd

    from aed_core.analysis.marking import save_marks
    from aed_core.analysis.repeat_list import repeat_list
    from aed_core.demand.known_places import mark_at
    from aed_core.outputs.words import simulated_notice, year_span
    from aed_core.planning.resolve import resolve
    from aed_core.scenario import Scenario
    from aed_core.storage.clashes import Clash
    from aed_core.storage.stored_studies import DEMO, load_study

    study = load_study(options.study)
    if not study.years:
        raise InputError(
            f"The study '{study.name}' has no arrests, and so no repeat places. Import some first."
        )
    scenario = resolve(study, Scenario(hold_out=not options.all_years))
    if options.mark:
        if study.name == DEMO:
            raise InputError("The demo is built in and cannot be marked. Mark a study of your own.")
        places = repeat_list(study, scenario)
        points = pd.DataFrame([_read_mark(text, study, places) for text in options.mark])
        try:
            study = save_marks(study, points.assign(was=mark_at(study, points)))
        except Clash as clash:
            raise Clash(
                f"{clash} List the places again, and mark them again if yours should stand."
            ) from None
    entries = [_entry(study, place) for place in repeat_list(study, scenario).itertuples()]
    if options.json:
        print_json(
            {"study": study.name, "simulated": study.simulated, "years": scenario.years, "places": entries}
        )
        return
    assert scenario.years is not None
    print(f"Repeat places in the arrests of {year_span(scenario.years)}: {len(entries) or 'none'}.")
    for entry in entries:
        print(_line(entry))
    if entries:
        print(f"To say what one is, add --mark NUMBER=MARK to this command. MARK is {_MARKS_HELP}.")
    if notice := simulated_notice(study):
        print(notice)


def _read_mark(text: str, study: Study, places: pd.DataFrame) -> dict[str, Any]:
    import numpy as np

    from aed_core.demand.known_places import SAME_PLACE_METRES
    from aed_core.inputs.values.crs import WGS84, transform
    from aed_core.study import MARKS, xy

    where, _, mark = (part.strip() for part in text.rpartition("="))
    mark = mark.lower().replace(" ", "-")
    if mark not in (*MARKS, _NO_MARK):
        raise InputError(f"'{text[:60]}' has no known mark. Write it like 3=care, with {_MARKS_HELP}.")
    mark = "" if mark == _NO_MARK else mark
    if where.isdecimal() and int(where) in places.index:
        return {"x": places.at[int(where), "x"], "y": places.at[int(where), "y"], "mark": mark}
    try:
        latitude, longitude = map(float, where.split(","))
    except ValueError:
        raise InputError(
            f"'{where[:60]}' is not a place. Give its number in the list, which has {len(places):,}, or its "
            "latitude,longitude."
        ) from None
    x, y = transform(np.array([[longitude, latitude]]), WGS84, study.crs)[0]
    known = np.vstack([xy(study.arrests), xy(study.marks)])
    if not np.hypot(known[:, 0] - x, known[:, 1] - y).min() <= SAME_PLACE_METRES:
        raise InputError(
            f"No arrest lies within {SAME_PLACE_METRES} m of {where[:60]}. Give the latitude first, or use the "
            "place's number in the list."
        )
    return {"x": x, "y": y, "mark": mark}


def _entry(study: Study, place: Any) -> dict[str, Any]:
    from aed_core.analysis.repeat_list import nearby

    is_counted = place.arrests > 0  # a mark away from every repeat place has no count
    return {
        "number": place.Index,
        "latitude": place.latitude,
        "longitude": place.longitude,
        "arrests": int(place.arrests) if is_counted else None,
        "expected": round(place.expected, 1) if is_counted else None,
        "mark": place.mark or None,
        "recorded_as_public": bool(place.is_public),
        "zone": place.zone,
        "nearby": nearby(study, place.x, place.y),
    }


def _line(entry: dict[str, Any]) -> str:
    count = (
        f"{entry['arrests']:,} arrests ({entry['expected']} expected)" if entry["arrests"] else "no repeats"
    )
    state = entry["mark"] or ("recorded as public" if entry["recorded_as_public"] else "not marked")
    near = "; ".join(filter(None, [*entry["nearby"], entry["zone"]]))
    return (
        f"{entry['number']:>3}. {count} at {entry['latitude']:.5f},{entry['longitude']:.5f} [{state}] {near}"
    )
