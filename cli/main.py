"""The commands and their options. Each imports its work when called, so that `--help` answers at once."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer(
    help="Maritime Formal Safety Assessment: how often, at what cost, and is the measure worth its price?",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.command()
def run(
    file: Annotated[Path, typer.Argument(help="A scenario in JSON, or - for standard input.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as the service gives it.")] = False,
    report: Annotated[Path | None, typer.Option(help="Write the HTML report to this file.")] = None,
    geojson: Annotated[Path | None, typer.Option(help="Write the result's map to this file.")] = None,
    tables: Annotated[Path | None, typer.Option(help="Write the result's tables as CSV into this folder.")] = None,
    data: Annotated[list[Path] | None, typer.Option(help="A file that the scenario names by dataset id.")] = None,
) -> None:
    """Compute one scenario here, with no service."""
    from cli.local import Outputs, run_file

    run_file(file, data or [], Outputs(as_json, report, geojson, tables))


@app.command()
def examples(name: Annotated[str | None, typer.Argument(help="Print this example's scenario.")] = None) -> None:
    """List the ready scenarios, or print one."""
    from cli.terminal import print_json
    from engine import examples as bundled

    if name:
        print_json(bundled.example(name))
        return
    width = max(map(len, bundled.names()), default=0)
    for each in bundled.names():
        print(f"{each:{width}}  {bundled.example(each)['name']}")


def main() -> None:
    # A threaded BLAS sums in an order that depends on its thread count. The engine runs its own threads.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[variable] = "1"
    from engine.errors import InputError

    try:
        app(prog_name="leadline")
    except InputError as error:
        _stop("\n       ".join(map(str, error.faults)))
    except OSError as error:
        _stop(f"{error.filename}: {error.strerror}" if error.filename else str(error))


def _stop(message: str) -> None:
    from cli.terminal import printable

    print(f"error: {printable(message)}", file=sys.stderr)
    sys.exit(2)
