"""From the scenario of `iwrap` to its result."""

from functools import partial
from operator import call
from typing import Any

import numpy as np

from engine.arrays import IntArray
from engine.context import Context
from engine.documents import collector_paused
from engine.model import Finding
from engine.prefetch import map_ahead
from engine.registry import Analysis
from engine.waterway.geometry.projection import LocalProjection
from engine.waterway.iwrap import map_shapes
from engine.waterway.iwrap.assessment import Assessment, Assessor
from engine.waterway.iwrap.checks import findings_of, variant_findings
from engine.waterway.iwrap.consequences.appraisal import Consequences
from engine.waterway.iwrap.consequences.checks import consequence_findings
from engine.waterway.iwrap.frequencies import changes, frequencies
from engine.waterway.iwrap.intervals import Draws
from engine.waterway.iwrap.result import IwrapResult, WaterwayVariantResult
from engine.waterway.iwrap.scenario import IwrapScenario
from engine.waterway.iwrap.self_checks.directions import direction_findings

_ASSESSING = 0.95  # of the progress


def run(scenario: IwrapScenario, context: Context) -> IwrapResult:
    assessor = Assessor(scenario, context)
    projection, step = assessor.projection, _ASSESSING / (1 + len(scenario.variants))
    base = assessor.assess(scenario, context.stage(min(0.02, step), step))
    varied = [
        assessor.assess(scenario.with_variant(variant), context.stage(number * step, (number + 1) * step))
        for number, variant in enumerate(scenario.variants, 1)
    ]
    tasks = (
        partial(_conclusions, base, varied, projection, context.stage(_ASSESSING, _ASSESSING)),
        partial(_shapes, base, projection, np.arange(len(base.chart.areas))),
    )
    with collector_paused():
        conclusions, shapes = map_ahead(call, tasks, context.threads)
        return IwrapResult(**conclusions, **shapes)


def _shapes(found: Assessment, projection: LocalProjection, areas: IntArray) -> dict[str, Any]:
    return {
        "outlines": map_shapes.backdrop(found, projection, areas),
        "stretches": map_shapes.stretches(found, projection, areas),
    }


def _conclusions(
    base: Assessment, varied: list[Assessment], projection: LocalProjection, context: Context
) -> dict[str, Any]:
    """The fields of the result, except for the base's shapes."""
    scenario = base.scenario
    draws = Draws([found.tally for found in (base, *varied)], scenario.seed, scenario.trials)
    context.progress(0, "Checking the model")
    priced = Consequences([base, *varied], draws, context)

    def checked(at: int) -> list[Finding]:
        return [*findings_of(priced.risks[at].found, projection, context), *consequence_findings(priced.risks[at])]

    def figures(at: int) -> dict[str, Any]:
        risk = priced.risks[at]
        return dict(frequencies(risk.found, projection, draws, risk.structures, priced.figures[at]))

    in_base = [*checked(0), *direction_findings(base, projection, context)]
    findings, variants = list(in_base), []
    for number, (variant, found) in enumerate(zip(scenario.variants, varied, strict=True)):
        context.progress(0, f"Comparing {variant.name}")
        added = map_shapes.added_areas(found, variant)
        about_directions = list(direction_findings(found, projection, context, added))
        if (variant.waypoints or variant.legs) and all(each.severity == "note" for each in about_directions):
            about_directions += direction_findings(found, projection, context)
        own = [*checked(number + 1), *about_directions]
        findings += variant_findings(base, number, found, own, in_base)
        variants.append(
            WaterwayVariantResult(
                **figures(number + 1),
                **_shapes(found, projection, added),
                name=variant.name,
                change=changes(base, found, draws),
                appraisal=priced.appraised.by_variant.get(variant.name),
            )
        )
    context.progress(0, "Drawing up the result")
    findings += priced.findings()
    return figures(0) | {"variants": variants, "best_option": priced.appraised.best_option, "findings": findings}


ANALYSIS = Analysis(IwrapScenario, IwrapResult, run)
