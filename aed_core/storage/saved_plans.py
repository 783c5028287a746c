"""Named plans kept under AED_HOME: one versioned JSON file each, whole without the study it came from."""

import hashlib
import json
import math
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pandas as pd
from pyproj import Transformer
from pyproj.exceptions import ProjError

from aed_core.access.coverage_columns import gains_in_turn
from aed_core.demand.model import demand_for
from aed_core.errors import InputError
from aed_core.kinds import NOT_KNOWN
from aed_core.planning.formulation import reach_for
from aed_core.planning.plan import Plan, Proof
from aed_core.planning.planner import lowest_scoring, plan_without_twin, twin_rules
from aed_core.scenario import Scenario
from aed_core.storage.bin import Binned, move_to_bin
from aed_core.storage.locks import locked
from aed_core.study import Study, xy, zone_of
from aed_core.support.cache import cached
from aed_core.support.paths import home, public_server, replacing

FORMAT = "aed-plan"
VERSION = 4
MAX_NAME = 80
_KEPT = {
    "x": "float64",
    "y": "float64",
    "label": "str",
    "postcode": "str",
    "hours": "str",
    "kind": "str",
    "level": "float64",
}
_SITES = {
    **_KEPT,
    "site": "int64",
    "gain": "float64",
    "from_x": "float64",
    "from_y": "float64",
    "from_label": "str",
    "from_level": "float64",
    "from_hours": "str",
}
_OPTIONAL = {"from_level": None, "from_hours": None}


@dataclass(frozen=True)
class SavedPlan:
    name: str
    saved_at: str
    simulated: bool  # as its study was then
    plan: Plan


def save_plan(study: Study, name: str, plan: Plan) -> None:
    name = " ".join(name.split())
    if not 0 < len(name) <= MAX_NAME:
        raise InputError(f"Give the plan a name of 1 to {MAX_NAME} characters.")
    record = {
        "format": FORMAT,
        "version": VERSION,
        "name": name,
        "saved_at": datetime.now(UTC).isoformat(timespec="milliseconds"),
        "study_digest": plan.study_digest,
        "simulated": study.simulated,
        "crs": study.crs,
        **_plan_record(plan),
    }
    path = _path(study, name)
    with locked(study.name):
        if path.is_file() and path.stat().st_size:  # An earlier release could leave an empty file if killed.
            raise InputError(
                f"A plan called '{name}' is already saved. Choose another name, or delete that one."
            )
        with replacing(path) as draft:
            draft.write_text(json.dumps(record, allow_nan=False), encoding="utf-8")


def saved_plans(study: Study) -> tuple[list[SavedPlan], list[str]]:
    """The study's plans, oldest first, and a message for each file that would not open."""
    plans, problems = [], []
    for path in sorted(_folder(study).glob("*.json")):
        try:
            plans.append(_read(study, path))
        except InputError as error:
            problems.append(str(error))
    if public_server():  # any other plan may have been made from real arrests
        plans = [saved for saved in plans if saved.plan.study_digest == study.digest]
    return sorted(plans, key=lambda saved: saved.saved_at), problems


def delete_plan(study: Study, name: str) -> Binned | None:
    """Move a plan to the bin, unless someone else already has."""
    path = _path(study, name)
    with locked(study.name):
        return move_to_bin(study.name, path) if path.exists() else None


def _folder(study: Study) -> Path:
    return home() / "plans" / study.name


def _path(study: Study, name: str) -> Path:
    # A digest, so that any name is safe on any file system.
    return _folder(study) / f"{hashlib.sha256(name.casefold().encode()).hexdigest()[:16]}.json"


def _plan_record(plan: Plan) -> dict[str, Any]:
    return {
        "scenario": plan.scenario.to_dict(),
        "proof": asdict(plan.proof),
        "seconds": plan.seconds,
        "sites": _columns(plan.sites, _SITES),
        "kept": _columns(plan.kept, _KEPT),
        "twin": plan.twin and _plan_record(plan.twin),
    }


def _plan_from(study: Study, record: dict[str, Any]) -> Plan:
    """Versions 1 and 2 have no twin."""
    return Plan(
        Scenario.from_dict(record["scenario"]),
        record["study_digest"],
        _table(study, record, "sites", _SITES),
        _table(study, record, "kept", _KEPT),
        Proof(**record["proof"]),
        record["seconds"],
        twin=_plan_from(study, record | record["twin"]) if record.get("twin") else None,
    )


def _columns(table: pd.DataFrame, kinds: dict[str, str]) -> dict[str, list[Any]]:
    return {name: table[name].astype(object).where(table[name].notna(), None).tolist() for name in kinds}


def _read(study: Study, path: Path) -> SavedPlan:
    content = b""
    with suppress(OSError):  # and then it counts as damaged
        content = path.read_bytes()
    return _opened(study, path, content)


@cached  # Compare asks for them all on every redraw
def _opened(study: Study, path: Path, content: bytes) -> SavedPlan:
    newer = False
    try:
        record = json.loads(content.decode("utf-8"))
        newer = record["version"] > VERSION
        if newer or record["format"] != FORMAT:
            raise ValueError("another format")
        if record["version"] == 1:
            _upgrade_from_1(record)
        plan = _plan_from(study, record)
        if record["version"] < 3 and plan.study_digest == study.digest:
            plan = _recounted(study, plan)
        if record["version"] == 3 and plan.study_digest == study.digest:
            plan = _unflattered(study, plan)
        return SavedPlan(str(record["name"]), str(record["saved_at"]), bool(record["simulated"]), plan)
    except (ValueError, KeyError, TypeError, AttributeError, ProjError) as error:
        remedy = (
            "was saved by a newer AED Planner. Update AED Planner to open it."
            if newer
            else "is damaged. Restore it from a backup, or remove it and save the plan again."
        )
        raise InputError(f"The plan file {path.name} in the data folder {remedy}") from error


def _upgrade_from_1(record: dict[str, Any]) -> None:
    record["sites"]["site"] = record["sites"].pop("building")
    for columns in (record["sites"], record["kept"]):
        columns |= {"kind": [NOT_KNOWN] * len(columns["x"]), "level": [None] * len(columns["x"])}


def _recounted(study: Study, plan: Plan) -> Plan:
    """A proof lapses if its demand is now modelled otherwise.

    Version 1 put residents on any list of places, and trusted any small group's rate. Version 2 took a blank
    count of dwellings for none, and people by day to be there at all hours and however few.
    """
    demand, proof = demand_for(study, plan.scenario), plan.proof
    gains = gains_in_turn(plan.network, demand.points, reach_for(study, plan.scenario))
    if math.isclose(gains.sum() / demand.total, proof.objective / proof.total, abs_tol=1e-9):
        return plan
    return replace(plan, recount=gains / demand.total)


def _unflattered(study: Study, plan: Plan) -> Plan:
    """Version 3 always gave a twin the plan's pins, which could raise its score. See `twin_rules`."""
    if plan.twin is None:
        return plan
    _, *without_pins = twin_rules(replace(plan.twin.scenario, effort="quick", time_limit=None))
    twins = [plan.twin, *(plan_without_twin(study, rules) for rules in without_pins)]
    return replace(plan, twin=lowest_scoring(study, twins))


def _table(study: Study, record: dict[str, Any], part: str, kinds: dict[str, str]) -> pd.DataFrame:
    """A stored table in the study's present coordinates and zones, which may have changed since."""
    table = pd.DataFrame({**_OPTIONAL, **record[part]})[list(kinds)].astype(kinds)
    if record["crs"] != study.crs:
        convert = Transformer.from_crs(record["crs"], study.crs, always_xy=True).transform
        for east, north in (("x", "y"), ("from_x", "from_y")):
            if east in table:
                known = table[east].notna()
                moved = convert(table.loc[known, east].to_numpy(), table.loc[known, north].to_numpy())
                table.loc[known, east], table.loc[known, north] = moved
    return table.assign(zone=zone_of(xy(table), study.zones))
