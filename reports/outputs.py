"""The tables and the map of a stored result, as files."""

from engine.documents import canonical
from reports.spreadsheet import to_csv
from reports.stored import load
from reports.view import view_of


def table_titles(scenario_json: bytes, result_json: bytes) -> dict[str, str]:
    return {table.name: table.title for table in view_of(*load(scenario_json, result_json)).tables()}


def table_csv(scenario_json: bytes, result_json: bytes, name: str) -> bytes | None:
    tables = view_of(*load(scenario_json, result_json)).tables()
    return next((to_csv(table.columns, table.rows) for table in tables if table.name == name), None)


def geojson(scenario_json: bytes, result_json: bytes) -> bytes | None:
    view = view_of(*load(scenario_json, result_json))
    return canonical(view.geojson()) if view.geojson else None
