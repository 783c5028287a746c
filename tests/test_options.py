"""Every option, taken through all that follows from its declaration. A new option needs no line here
unless it is a list."""

import argparse
import json
from dataclasses import dataclass, replace

import pytest

from aed_core import InputError, Scenario, make_plan
from aed_core.commands.scenario_flags import add_scenario_flags, flag_of, scenario_from
from aed_core.options import STAGES, link_text, option, options_of
from aed_core.planning import formulation
from aed_core.scenario import OPTIONS
from aed_core.storage.saved_plans import save_plan, saved_plans
from aed_core.ui.choices import _from_url
from tests.driving import ROOT
from tests.towns import town

# As typed after the flag, and as the scenario then holds it.
EXAMPLES = {
    "as_given": ("hosts,walk", ("walk", "hosts")),
    "years": ("2018-2019", (2018, 2019)),
    "samples": ("2000", 2_000),
    "ratios": ("Beta=1.5,Alpha=1", (("Beta", 1.5), ("Alpha", 1.0))),
    "age_curve": ("0=5,65=300", ((0, 5.0), (65, 300.0))),
    "what_if": ("zone:West=2", (("zone", "West", 2.0),)),
    "fade_curve": ("50=0.9,100=0.5", ((50.0, 0.9), (100.0, 0.5))),
    "out_of_service": ("AED 3", (3,)),
    "pinned": ("000008", (7,)),
    "agreed_moves": ("3=7", ((3, 7),)),
    "excluded": ("000009", (8,)),
    "excluded_zones": ("West, upper", ("West, upper",)),
    "hosts": ("corner,flats", ("block of flats", "street corner")),
    "locked": ("AED 1", ("AED 1",)),
}
STUDY = town()


def example(declared):
    if declared.name in EXAMPLES:
        text, value = EXAMPLES[declared.name]
        return [text], value
    if declared.type is bool:
        return [], not declared.default
    value = next(each for each in declared.choices or declared.limits or [2019] if each != declared.default)
    return [str(value)], declared.type(value)


@pytest.mark.parametrize("declared", OPTIONS.values(), ids=OPTIONS)
def test_an_option_goes_everywhere(declared, home, monkeypatch):
    name, (words, value) = declared.name, example(declared)
    priced = {} if name == "aed_cost" else {"aed_cost": 5}  # money needs a price
    scenario, usual = Scenario(**priced, **{name: value}), Scenario(**priced)
    assert getattr(scenario, name) == value != declared.default

    parser = argparse.ArgumentParser()
    add_scenario_flags(parser)
    assert (
        scenario_from(parser.parse_args(["town", flag_of(declared), *words]), STUDY, **priced)[0] == scenario
    )

    assert _from_url({name: link_text(value)}) == {name: value}

    for wrong in [object(), *([declared.limits[1] + 1, declared.limits[0] - 1] if declared.limits else [])]:
        with pytest.raises(InputError):
            replace(scenario, **{name: wrong})

    in_key = [scenario.through(stage) != usual.through(stage) for stage in STAGES]
    assert in_key == [at >= STAGES.index(declared.stage) for at in range(len(STAGES))]
    if declared.stage == "sites":
        with monkeypatch.context() as patched:
            patched.setattr(formulation, "_sites", lambda study, seen: getattr(seen, name))
            assert formulation.sites_for(STUDY, scenario) == value

    plan = make_plan(STUDY, Scenario(aeds=1, effort="quick"))
    save_plan(STUDY, "Kept", replace(plan, scenario=scenario))
    assert saved_plans(STUDY)[0][0].plan.scenario == scenario
    assert Scenario.from_dict(json.loads(json.dumps(scenario.to_dict()))) == scenario

    assert f"`{name}`" in (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("text", ["plain words", "12", "true", '"quoted", [odd]'])
def test_a_new_text_option_is_read_from_a_link_as_written(text):
    @dataclass
    class Wider:
        note: str | None = option(None, "sites", "any words")

    assert options_of(Wider)["note"].from_link(link_text(text)) == text
