"""`casualty_statistics`: whether a fleet's risk is tolerable, and whether it has changed."""

from engine.casualties.categories import IHS
from engine.casualties.comparing import compare
from engine.casualties.group_risk import Exposure, assess
from engine.casualties.records import inline_records, select_records
from engine.casualties.squares import square_features
from engine.casualties.statistics_result import CasualtyStatisticsResult
from engine.casualties.statistics_scenario import CasualtyStatisticsScenario
from engine.context import Context
from engine.errors import InputError
from engine.registry import Analysis


def run(scenario: CasualtyStatisticsScenario, context: Context) -> CasualtyStatisticsResult:
    risks, exclusions, features, warnings = {}, [], [], []
    for index, group in enumerate(scenario.groups):
        records, excluded = inline_records(group.accidents or [])
        exclusions += excluded
        try:
            chosen, doubts = select_records(records, group)
            records = records.take(chosen)
            categories = list(dict.fromkeys([*IHS, *records.category]))
            exposure = Exposure(group.ship_years or 0, group.persons_on_board)
            risks[group.name], cautions = assess(group, records, exposure, categories, scenario.confidence, context)
        except InputError as error:
            raise error.under(f"groups.{index}") from None
        warnings += [f"{group.name}: {warning}" for warning in doubts + cautions]
        features += square_features(records.lon_lat, records.deaths, group.name)
    return CasualtyStatisticsResult(
        warnings=warnings,
        confidence=scenario.confidence,
        groups=list(risks.values()),
        comparisons=[compare(risks[a], risks[b], 1 - scenario.confidence, context) for a, b in scenario.pairs()],
        exclusions=exclusions,
        squares={"type": "FeatureCollection", "features": features} if features else None,
    )


ANALYSIS = Analysis(CasualtyStatisticsScenario, CasualtyStatisticsResult, run)
