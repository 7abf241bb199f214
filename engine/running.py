"""The one path from a user's document to a result, shared by the service and the command line."""

import json
import platform
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import Any

from engine.assumptions import assumed_paths, assumption_findings, note_findings
from engine.context import Context
from engine.documents import canonical, collector_paused, datasets_in
from engine.errors import InputError, errors_under
from engine.findings import distinct
from engine.limits import Limits
from engine.model import Finding, Reference, Resolver, Result, Scenario, parts_of
from engine.registry import analysis_of
from engine.uncertainty.checks import cut_findings
from engine.validation import validate
from engine.version import __version__


@dataclass(frozen=True)
class Prepared:
    """A valid scenario with every default filled in and every reference frozen, as it is stored.

    `findings` are those that are known before it runs.
    """

    kind: str
    name: str | None
    content: bytes
    datasets: dict[str, str]
    findings: Sequence[Finding] = ()


def read_scenario(document: Any, limits: Limits) -> Scenario:
    """Validate a document as the kind that it names, and note which of its defaults are assumptions."""
    if not isinstance(document, dict):
        raise InputError('a scenario is a JSON object with a "kind"')
    scenario = validate(analysis_of(document.get("kind")).scenario, document, limits)
    scenario.assumed = assumed_paths(scenario)
    return scenario


@collector_paused()
def prepare(document: Any, limits: Limits, resolver: Resolver | None = None) -> Prepared:
    scenario = read_scenario(document, limits)
    references = list(parts_of(scenario, Reference)) if resolver else []
    for path, reference in references:
        assert resolver
        with errors_under(path):
            reference.freeze(resolver)
    stored = scenario.model_dump(mode="json", exclude_none=True)
    if references:
        read_scenario(stored, limits)  # what was fetched must fit where it was put
    return Prepared(scenario.kind, scenario.name, canonical(stored), datasets_in(stored), _given_findings(scenario))


def _given_findings(scenario: Scenario) -> list[Finding]:
    stated = [*note_findings(scenario), *(scenario.input_findings or [])]
    return [*stated, *assumption_findings(scenario), *cut_findings(scenario)]


def analyse(scenario: Scenario, context: Context) -> Result:
    """Run a scenario, and put its notes and assumptions ahead of the analysis's own findings."""
    result = analysis_of(scenario.kind).run(scenario, context)
    result.findings = distinct([*_given_findings(scenario), *result.findings])
    result.warnings = [finding.message for finding in result.findings]
    return result


def execute(content: bytes, context: Context) -> Result:
    """Run a stored scenario."""
    with collector_paused():
        scenario = read_scenario(json.loads(content), context.limits)
    return analyse(scenario, context)


@collector_paused()
def result_bytes(result: Result) -> bytes:
    """The result as it is stored, served and hashed."""
    return canonical(result.model_dump(mode="json"))


@cache
def versions() -> dict[str, str]:
    """What must be equal for two runs of one scenario to agree to the byte."""
    return {
        "leadline": __version__,
        "numpy": version("numpy"),
        "scipy": version("scipy"),
        "python": platform.python_version(),
        "processor": platform.machine(),
    }
