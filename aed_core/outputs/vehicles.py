"""AEDs in vehicles, in words. All plain text."""

from aed_core.analysis.vehicles import vehicles_beside
from aed_core.outputs.quotes import scored_on, untested
from aed_core.outputs.sentences import ENTERED
from aed_core.outputs.words import percent
from aed_core.planning.plan import Plan
from aed_core.planning.scoring import basis_of
from aed_core.scenario import OPTIONS, Scenario
from aed_core.study import Study
from aed_core.support.wording import counted

SOURCE = "White et al., BMJ Open 12, Suppl 1, A6"
VEHICLE_ORIGINS = {
    "vehicle_range": "the distance at which Singapore's taxis are alerted",
    "vehicle_arrival": f"as in Singapore, where 127 of 4,088 alerts to taxis led to an arrival ({SOURCE})",
}


def vehicles_sentence(study: Study, plan: Plan, scenario: Scenario) -> str:
    """`scenario` gives the vehicles. Empty if it has none."""
    if (found := vehicles_beside(study, plan, scenario)) is None:
        return ""
    basis = basis_of(study, plan.scenario)
    if found.fixed_aeds is None:
        worth = "more than any further fixed AEDs would"
    else:
        worth = f"as much as about {counted(found.fixed_aeds, 'more fixed AED')}"
    reach, arrival = (
        origin if getattr(scenario, name) == OPTIONS[name].default else ENTERED
        for name, origin in VEHICLE_ORIGINS.items()
    )
    spread = "like the homes" if study.streets is None else "evenly along the streets"
    return (
        f"What if AEDs rode in vehicles? With {scenario.vehicles:,} free on the road at one time, "
        f"{percent(found.in_range)} of the {scored_on(basis)}{untested(basis)} would have one "
        f"in range, and {percent(found.reached)} would be reached. That adds {found.added * 100:.1f} points to this "
        f"plan {basis.measure}, {worth}. Vehicles are spread {spread}. "
        f"The range is {scenario.vehicle_range:,.0f} m, {reach}; the chance of arrival is "
        f"{percent(scenario.vehicle_arrival)}, {arrival}."
    )
