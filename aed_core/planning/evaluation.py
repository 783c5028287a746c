"""A plan's score as the Python API gives it. The product itself reads planning/scoring.py."""

from dataclasses import dataclass

from aed_core.figures import Estimate
from aed_core.planning.plan import Plan
from aed_core.planning.scoring import figures_on_foot, plan_figures
from aed_core.planning.shares import todays_share
from aed_core.study import Study


@dataclass(frozen=True)
class Evaluation:
    """See `evaluate`."""

    train: float
    today_train: float
    test_arrests: int
    test: Estimate | None
    today_test: Estimate | None
    gain: Estimate | None
    walk_test: Estimate | None


def evaluate(study: Study, plan: Plan) -> Evaluation:
    """Score a plan beside today's AEDs.

    Parameters
    ----------
    study
        The study that the plan was made for.
    plan
        From `make_plan`.

    Returns
    -------
    Evaluation
        Shares from 0 to 1. `train` and `today_train` are of the modelled demand. `test`, `today_test`, `gain`
        and `walk_test` are of the `test_arrests` held-out arrests; each has `value`, `low` and `high`, or is None.
        For a plan that is ready to build, those are the figures of its twin, which never saw these arrests.

    Raises
    ------
    InputError
        If the study's data has changed since the plan was made.
    """
    figures = plan_figures(study, plan)
    return Evaluation(
        train=plan.modelled_share,
        today_train=todays_share(study, plan.scenario),
        test_arrests=figures.basis.held_out,
        test=figures.planned_interval,
        today_test=figures.today_interval,
        gain=figures.gain_interval,
        walk_test=None if study.streets is None else figures_on_foot(study, plan).planned_interval,
    )
