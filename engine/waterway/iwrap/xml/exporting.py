"""From a user's document to a model file that carries its own warnings."""

import re
from typing import Any

from engine.context import Context
from engine.errors import InputError
from engine.running import read_scenario
from engine.waterway.iwrap.scenario import IwrapScenario
from engine.waterway.iwrap.xml.vocabulary import DriftDirections
from engine.waterway.iwrap.xml.writing import write_iwrap

_NOT_IN_A_COMMENT = re.compile("(?<=-)-|[<>\x00-\x1f\ufffe\uffff]")


def export_document(document: Any, context: Context, drift_directions: DriftDirections) -> tuple[bytes, list[str]]:
    """The XML and the warnings. A comment repeats them, so that they travel with the file."""
    if isinstance(document, dict) and document.get("kind") != "iwrap":
        raise InputError("must be iwrap: only a waterway model can be written as IWRAP's XML", "kind")
    scenario = read_scenario(document, context.limits)
    assert isinstance(scenario, IwrapScenario)
    xml, warnings = write_iwrap(scenario, context, drift_directions)
    comment = "".join(f"  {_NOT_IN_A_COMMENT.sub(' ', warning)}\n" for warning in warnings)
    return xml.replace(b"\n", f"\n<!-- Written by Leadline.\n{comment}-->\n".encode(), 1), warnings
