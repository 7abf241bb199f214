"""A stored scenario and result as models again."""

import json
import sys

from engine.limits import Limits
from engine.model import Result, Scenario
from engine.registry import analysis_of

# What has run can be read, whatever the limits are today.
_NO_LIMITS = Limits(**dict.fromkeys(Limits.model_fields, sys.maxsize))


def load(scenario_json: bytes, result_json: bytes) -> tuple[Scenario, Result]:
    document = json.loads(scenario_json)
    analysis = analysis_of(document["kind"])
    return (
        analysis.scenario.model_validate(document, context=_NO_LIMITS),
        analysis.result.model_validate(json.loads(result_json), context=_NO_LIMITS),
    )
