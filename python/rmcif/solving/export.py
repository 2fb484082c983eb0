"""The linearised model, for other solvers."""

from itertools import islice
from os import PathLike

from rmcif.files import check_output, suffix_of, whole_file
from rmcif.instance import Instance, lowering_of
from rmcif.model.criteria import Criterion
from rmcif.solving.classic import completed_optima
from rmcif.solving.defaults import SCORING, takes_defaults
from rmcif.solving.foresight import check_ratio
from rmcif.solving.program import program_of
from rmcif.solving.program_text import lp_lines, mps_lines


@takes_defaults(*SCORING)
def export(
    instance: Instance, path: str | PathLike[str], criterion: str = "absolute", *, alpha: float | None = None
) -> None:
    """Write the mixed-integer model as `.mps` or `.lp`, gzipped if the name ends in `.gz`.

    Its optimum is the objective in your own numbers. Names are by position: the column `x7` is the flow on arc 7, the
    row `v3` balances `instance.vertices[3]`, and the row `s2` bounds scenario 2. Limits and prices at vertices add
    columns `a0`, `a1`, ..., and each kink in a penalty adds a column `e0`, ... and its row `h0`, ....

    If the instance has a `step`, the columns `x`, `a` and `e` count whole steps: `x7` times the step is the flow.
    """
    lowering, goal = lowering_of(instance), Criterion.parse(criterion, alpha)
    model = lowering.model
    suffix = suffix_of(check_output(path, (".mps", ".lp"), model.origin.files))
    optima = completed_optima(lowering) if goal.needs_optima else None
    check_ratio(model, goal, optima)
    whole = model.places == 0 and model.step is None and goal.is_whole
    program = program_of(
        lowering.network, goal, optima, whole=whole, unit=10.0 ** (model.places or 0) / (model.step or 1)
    )
    lines = lp_lines(program) if suffix == ".lp" else mps_lines(program)
    with whole_file(path) as file:
        while batch := list(islice(lines, 1000)):
            file.write("\n".join([*batch, ""]).encode())
