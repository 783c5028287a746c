"""The two files for others, made from an exact plan as the product makes them."""

from aed_core.outputs import briefing as briefing_module
from aed_core.outputs.disclosure import disclose
from aed_core.ui.plan.share import page


def briefing(study, plan, *more):
    return briefing_module.briefing(disclose(study, plan, *more))


def shared_file(study, plan):
    return page.shared_file(disclose(study, plan))
