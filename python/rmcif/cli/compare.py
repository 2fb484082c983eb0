"""`rmcif compare`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from rmcif.analysis.compare import CURRENT, MEAN_CAPACITY, MEAN_DEMAND, Comparison, comparison
from rmcif.cli import deciding, options
from rmcif.cli.columns import aligned
from rmcif.cli.terminal import introduce, progress, say
from rmcif.files import check_output
from rmcif.instance import model_of
from rmcif.io.write.tables import TABLE_SUFFIXES, write_table
from rmcif.model.criteria import DEFAULT_ALPHA
from rmcif.plot import files as pictures
from rmcif.results.today import current_faults
from rmcif.results.words import count, percent
from rmcif.solving.defaults import SEARCHING, with_defaults

_SHOWN = {"deviation": "regret", CURRENT: "today"}


@click.command()
@options.files
@options.reading
@deciding.what_if
@click.option("--criteria", type=options.names, metavar="NAMES", help="The criteria, as a,b,c.  [default: all]")
@click.option("--holdout", type=float, metavar="FRACTION", help="Score on this last part of the scenarios only.")
@options.alpha
@click.option("--method", metavar="NAME", help="The method of every solve.  [default: auto]")
@options.time_limit
@options.gap
@options.seed
@options.threads
@click.option("--plot", type=options.FILE, metavar="FILE", help="Draw the plans' costs, as PNG, SVG or PDF.")
@click.option("--output", "-o", type=options.FILE, metavar="FILE", help="Save the table, as CSV, xlsx or Parquet.")
@options.as_json
def compare(
    files: tuple[Path, ...],
    criteria: list[str] | None,
    holdout: float | None,
    alpha: float | None,
    plot: Path | None,
    output: Path | None,
    as_json: bool,
    **keywords: Any,
) -> None:
    """Make a plan under each criterion, and show what its safety costs."""
    settings = {name: keywords.pop(name) for name in SEARCHING}
    instance = deciding.load(files, keywords)
    settings = with_defaults(instance, settings | {"alpha": alpha}, ("alpha", *SEARCHING))
    alpha = settings.pop("alpha", None)
    if plot:
        pictures.check(plot)
        check_output(plot, inputs=model_of(instance).origin.files)
    if output:
        check_output(output, TABLE_SUFFIXES, model_of(instance).origin.files)
    with progress("Making a plan under each criterion"):
        found = comparison(instance, criteria, holdout, alpha, settings)
    if output:
        write_table(found.table, output)
    if plot:
        pictures.save_comparison(found, plot, _scope(found))
    if as_json:
        say(json.dumps(found.table.to_dicts()))
    else:
        introduce(instance)
        say("\n".join([_scope(found), "", _table(found), "", *_key(found, alpha)]))


def _scope(found: Comparison) -> str:
    planned, scored = (len(part.scenario_names) for part in (found.planning, found.scoring))
    if found.planning is found.scoring:
        return f"Planned and scored on {count(planned, 'scenario')}."
    return f"Planned on the first {count(planned, 'scenario')}, and scored on the other {scored:,}."


def _table(found: Comparison) -> str:
    money = found.table.select("mean", "cvar", "worst_cost", "worst_regret")
    digits = max(0, 6 - len(f"{max(abs(value) for row in money.rows() for value in row if value is not None):.0f}"))

    def cell(value: float | None, shape: str) -> str:
        return "-" if value is None else format(value, "," if isinstance(value, int) else shape)

    rows = [
        [
            _SHOWN.get(row["criterion"], row["criterion"]),
            *(cell(value, f",.{digits}f") for value in values),
            cell(row["price_of_robustness"], "+.2%"),
            *([cell(row["demand_met"], ".1%")] if "demand_met" in row else []),
            "optimal" if row["status"] == "optimal" else "-" if row["gap"] is None else percent(row["gap"]),
        ]
        for row, values in zip(found.table.to_dicts(), money.rows(), strict=True)
    ]
    service = ["demand met"] * ("demand_met" in found.table.columns)
    return aligned(["plan", "mean", "CVaR", "worst cost", "worst regret", "price", *service, "proven gap"], rows)


def _key(found: Comparison, alpha: float | None) -> Iterator[str]:
    tail = percent(1 - (DEFAULT_ALPHA if alpha is None else alpha))
    yield f"CVaR is the mean cost over the worst {tail} of the probability."
    yield "Regret is the cost above the best plan for that scenario."
    yield "The price is how much a plan's mean exceeds the expected plan's."
    for name in found.costs.keys() & {MEAN_DEMAND, MEAN_CAPACITY}:
        yield f"The {name} plan is made as if {name.split()[-1]} were always at its mean."
    if faults := current_faults(model_of(found.scoring)):
        yield "Today's plan is not feasible, so its row is not like for like."
        yield from faults
