"""Every use of a part of Streamlit that is not public, and may be renamed in any release.

Each function imports what it needs when it is called. If that has gone, it logs so once and returns a fallback, so
one feature is lost and the pages still open.
"""

import logging
from collections.abc import Callable
from functools import cache, wraps
from typing import ParamSpec, TypeVar

import streamlit as st

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def _optional(
    consequence: str,
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result | None]]:
    """Return None, and log the consequence, if the function fails as it would on a renamed or changed internal."""

    def decorate(function: Callable[Arguments, Result]) -> Callable[Arguments, Result | None]:
        @wraps(function)
        def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result | None:
            try:
                return function(*args, **kwargs)
            except (ImportError, AttributeError, TypeError) as error:
                _warn_once(consequence, str(error))
                return None

        return guarded

    return decorate


@cache
def _warn_once(consequence: str, cause: str) -> None:
    logging.getLogger(__name__).warning(
        "Streamlit %s has changed (%s), so %s.", st.__version__, cause, consequence
    )


@_optional("a page may be drawn inside a progress bar until it is reloaded")
def reset_container_stack() -> None:
    """Without this, a run that closely follows a progress poll is drawn inside the progress bar's container."""
    from streamlit.delta_generator_singletons import context_dg_stack, get_default_dg_stack_value

    context_dg_stack.set(get_default_dg_stack_value())


@_optional("the first page takes longer")
def skip_check_for_a_prompt() -> None:
    """To learn whether it runs at a Python prompt, Streamlit's first element looks at every loaded module's file."""
    from streamlit import delta_generator

    if not delta_generator._use_warning_has_been_displayed:  # reading it shows whether the name still holds
        delta_generator._use_warning_has_been_displayed = True


@_optional("the browser's Back and Forward buttons do not bring back earlier choices")
def is_history_navigation() -> bool:
    """Whether the browser's Back or Forward button started this run."""
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    run = get_script_run_ctx()
    return run is not None and run.is_history_navigation


@_optional("map layers are sent again with every redraw, which is slower")
def serve_bytes(content: bytes, mime_type: str, name: str) -> str:
    """A relative address that serves `content` for as long as the visitor's page shows it."""
    from streamlit import runtime

    return runtime.get_instance().media_file_mgr.add(content, mime_type, name).lstrip("/")
