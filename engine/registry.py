"""Every analysis, listed once under its kind."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from engine.context import Context
from engine.documents import collector_paused
from engine.errors import InputError
from engine.model import Result, Scenario

# Each package offers ANALYSIS. It is imported on first use, so that one kind does not pay for another's libraries.
_MODULES = {
    "gcaf": "engine.subdivision.gcaf",
    "optimise_r": "engine.subdivision.optimise_r",
    "iwrap": "engine.waterway.iwrap",
    "ais_traffic": "engine.waterway.ais_traffic",
    "bridge_strike": "engine.waterway.bridge_strike",
    "event_tree": "engine.trees.event_tree",
    "fault_tree": "engine.trees.fault_tree",
    "bayesian_network": "engine.trees.bayesian_network",
    "human_reliability": "engine.trees.human_reliability",
    "risk_matrix": "engine.trees.risk_matrix",
    "casualty_statistics": "engine.casualties.casualty_statistics",
    "cause_attribution": "engine.casualties.cause_attribution",
    "study": "engine.study",
}


@dataclass(frozen=True)
class Analysis:
    """A scenario, a result, and the function between them.

    `make_part` is a pure function from a dataset and a `Part`'s settings to the bytes that it appends to a file.
    """

    scenario: type[Scenario]
    result: type[Result]
    run: Callable[[Any, Context], Result]
    make_part: Callable[[Path, str, IO[bytes], Context], None] | None = None


def kinds() -> list[str]:
    return list(_MODULES)


def analysis_of(kind: object) -> Analysis:
    if not isinstance(kind, str) or kind not in kinds():
        raise InputError(f"must be one of {', '.join(kinds())}", "kind")
    with collector_paused():
        analysis: Analysis = import_module(_MODULES[kind]).ANALYSIS
    return analysis


@collector_paused()
def load_all() -> None:
    """Import every analysis and build its validators now, so that no request or run waits for that."""
    for kind in kinds():
        analysis_of(kind).scenario.model_rebuild()
        analysis_of(kind).result.model_rebuild()
