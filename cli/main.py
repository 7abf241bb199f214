"""The commands and their options. Each imports its work when called, so that `--help` answers at once."""

import atexit
import gc
import io
import os
import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

app = typer.Typer(
    help="Maritime Formal Safety Assessment: how often, at what cost, and is the measure worth its price?",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_ScenarioFile = Annotated[Path, typer.Argument(help="A scenario in JSON, or - for standard input.")]
_DataFiles = Annotated[list[Path] | None, typer.Option(help="A file that the scenario names by dataset id.")]


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port; 0 picks a free one.")] = 8000,
) -> None:
    """Serve the API and the console. With no broker set, also run a worker."""
    from cli import serving

    serving.serve(host, port)


@app.command()
def worker(child: Annotated[bool, typer.Option(hidden=True)] = False) -> None:
    """Execute runs from the configured database and broker."""
    from cli import operating

    raise typer.Exit(operating.work(as_child=child))


@app.command()
def migrate() -> None:
    """Create the database's tables, or bring them up to date."""
    from cli import operating

    operating.migrate()


@app.command()
def check(
    worker: Annotated[bool, typer.Option("--worker", help="Also need a live worker on this machine.")] = False,
) -> None:
    """Say whether the database and the broker can be used from here."""
    from cli import operating

    operating.check(of_worker=worker)


@app.command()
def prune(
    older_than_days: Annotated[float, typer.Option(min=0, max=1e6, help="Delete runs that ended this long ago.")],
    datasets: Annotated[bool, typer.Option("--datasets", help="Also datasets that old that no run uses.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count.")] = False,
) -> None:
    """Delete old runs, of every owner."""
    from cli import operating

    operating.prune(older_than_days, with_datasets=datasets, dry_run=dry_run)


@app.command()
def submit(
    paths: Annotated[list[Path], typer.Argument(help="Scenario or batch files, or folders of them.")],
    url: Annotated[str, typer.Option(envvar="LEADLINE_URL", help="The service.")] = "http://127.0.0.1:8000",
    wait: Annotated[
        bool, typer.Option("--wait", help="Wait for the end. A folder's results go to its results/.")
    ] = False,
    out: Annotated[Path | None, typer.Option(help="Wait, and write the results into this folder.")] = None,
    label: Annotated[
        list[str] | None, typer.Option(help="Under a new label, files submitted before are run anew. Repeat it.")
    ] = None,
) -> None:
    """Send scenarios to a service. Repeating it makes no run twice.

    The API key, if the service needs one, comes from LEADLINE_API_KEY.
    """
    from cli import submitting
    from leadline._connection import Connection

    client = Connection(url, os.environ.get("LEADLINE_API_KEY"), retry_for_s=120)
    raise typer.Exit(submitting.submit(paths, client, label or [], wait=wait, out=out))


@app.command()
def run(
    file: _ScenarioFile,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as the service gives it.")] = False,
    report: Annotated[Path | None, typer.Option(help="Write the report to this file: HTML, or Word if .docx.")] = None,
    word: Annotated[Path | None, typer.Option("--docx", help="Write the report to this Word file.")] = None,
    excel: Annotated[Path | None, typer.Option("--xlsx", help="Write the result's tables to this Excel file.")] = None,
    geojson: Annotated[Path | None, typer.Option(help="Write the result's map to this file.")] = None,
    tables: Annotated[Path | None, typer.Option(help="Write the result's tables as CSV into this folder.")] = None,
    data: _DataFiles = None,
    author: Annotated[str | None, typer.Option(help="For the report: who made the assessment.")] = None,
    client: Annotated[str | None, typer.Option(help="For the report: for whom it was made.")] = None,
    reference: Annotated[str | None, typer.Option(help="For the report: your number for it.")] = None,
    date: Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], help="For the report, if not today.")] = None,
) -> None:
    """Compute one scenario here, with no service."""
    from cli.local import Outputs, run_file

    given = {"author": author, "client": client, "reference": reference, "date": date and date.date()}
    cover = {name: value for name, value in given.items() if value}
    run_file(file, data or [], Outputs(as_json, report, word, excel, geojson, tables, cover))


@app.command()
def validate(
    files: Annotated[list[Path], typer.Argument(help="Scenario or batch files, or - for standard input.")],
    data: _DataFiles = None,
) -> None:
    """Check scenarios without running them, and list what they assume."""
    from cli.validating import validate_files

    raise typer.Exit(validate_files(files, data or []))


importing = typer.Typer(help="Turn another program's model into a scenario.", no_args_is_help=True)
exporting = typer.Typer(help="Turn a scenario into another program's model.", no_args_is_help=True)
app.add_typer(importing, name="import")
app.add_typer(exporting, name="export")
_Directions = Annotated[
    Literal["from", "towards"], typer.Option(help="Whether the XML's drift rose says where ships drift from or to.")
]


@importing.command("iwrap")
def import_iwrap(
    file: Annotated[Path, typer.Argument(help="A model saved by IWRAP Mk II, or - for standard input.")],
    drift_directions: _Directions = "from",
) -> None:
    """Print an IWRAP model as a scenario. Warnings go to standard error."""
    from cli import transfers

    transfers.import_iwrap(file, drift_directions)


@exporting.command("iwrap")
def export_iwrap(file: _ScenarioFile, drift_directions: _Directions = "from", data: _DataFiles = None) -> None:
    """Print an iwrap scenario as IWRAP's XML. Warnings go to standard error."""
    from cli import transfers

    transfers.export_iwrap(file, data or [], drift_directions)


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
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the terminal cannot show must not end the run
        sys.stdout.reconfigure(errors="replace")
    atexit.register(gc.freeze)  # the last collection of the libraries' objects would take up to a second
    import leadline
    from engine.errors import InputError

    try:
        app(prog_name="leadline")
    except InputError as error:
        _stop("\n       ".join(map(str, error.faults)))
    except leadline.InputError as error:
        _stop("\n       ".join(str(InputError(message, field)) for field, message in error.errors))
    except leadline.Error as error:
        _stop(str(error))
    except OSError as error:
        _stop(f"{error.filename}: {error.strerror}" if error.filename else str(error))


def _stop(message: str) -> None:
    from leadline._progress import printable

    print(f"error: {printable(message)}", file=sys.stderr)
    sys.exit(2)
