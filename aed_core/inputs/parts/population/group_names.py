"""Matching the names of groups across files."""

from collections.abc import Iterable, Mapping

from aed_core.errors import InputError
from aed_core.inputs.values.categories import group_key
from aed_core.support.wording import listed


def match_groups(names: Iterable[str], known: Iterable[str], chosen: Mapping[str, str]) -> dict[str, str]:
    """Each name's spelling among the `known` groups, or "". The user's `chosen` pairs come first."""
    spelling = {group_key(name): name for name in known}
    if wrong := [target for target in chosen.values() if target and group_key(target) not in spelling]:
        raise InputError(
            f"The residents have no group {listed(wrong)}. Map to one of {listed(spelling.values(), 20)}."
        )
    meant = {group_key(name): target for name, target in chosen.items()}
    return {name: spelling.get(group_key(meant.get(group_key(name), name)), "") for name in names}
