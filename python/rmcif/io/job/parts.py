"""The parts of a job. Their fields are the file's keys, and the source of its JSON Schema."""

from typing import TYPE_CHECKING, Annotated, Any, Final, Literal, TypeAlias
from typing import Annotated as Doc  # a type, and the sentence that an editor shows for its key

from msgspec import Meta, Struct, defstruct

from rmcif.model.attributes import ATTRIBUTES, Attribute

VERSION: Final = 1
TO_FILL_IN: Final = "?"

Value: TypeAlias = float | int | str | list[str] | None
Row: TypeAlias = Annotated[int, Meta(ge=0, le=2**31)]
Scalar: TypeAlias = float | int | str | bool


class Part(Struct, frozen=True, forbid_unknown_fields=True):
    pass


class Unpivot(Part, frozen=True):
    """Makes a row of each filled cell of some columns, which reads a matrix or a history."""

    columns: Doc[str | list[str], 'Headers, or a range of them such as "Jan:Dec" or "Jan:".']
    name: Doc[str, "The new column for the headers."] = "name"
    value: Doc[str, "The new column for the cells."] = "value"


class Table(Part, frozen=True):
    """A table in a file, or written in the job."""

    file: Doc[str | list[str] | None, "A path, relative to the job. A list or a * stacks the tables."] = None
    sheet: Doc[str | list[str] | None, "A worksheet's title. A list or a * stacks the tables."] = None
    header: Doc[Row | list[Row] | None, "The header's row, from 1; two rows; or 0 for none."] = None
    range: Doc[str | None, 'The cells, such as "B4:H90" or "B4:H". Its first row is the header.'] = None
    without: Doc[list[str] | None, "Ranges of a worksheet that are no part of the table."] = None
    separator: Doc[str | None, "The character between the cells of a text file."] = None
    decimal: Doc[Literal[".", ","] | None, "The decimal mark."] = None
    encoding: Doc[str | None, 'The code page of a text file, such as "cp1252".'] = None
    skip: Doc[list[str | Row] | None, "Rows to leave out: the text of the first filled cell, or the number."] = None
    fill_down: Doc[list[str] | None, "Columns in which an empty cell repeats the one above."] = None
    replace: Doc[dict[str, dict[str, str]] | None, 'By column: cells to read as others. "" is empty.'] = None
    trust_zeros: Doc[bool, "Formulas that were saved with the result 0 are right."] = False
    unpivot: Unpivot | None = None
    rows: Doc[list[dict[str, Scalar]] | None, "A small table, in place of a file."] = None


class Block(Part, frozen=True):
    """Rows, and what their columns mean."""

    table: Doc[str | None, "The table whose rows these are."] = None
    pairs: Doc[list[str] | None, "Two tables: each row of one with each row of the other."] = None
    lookup: Doc[dict[str, str | dict[str, str]] | None, "Other tables, and the keys that find a row of each."] = None
    where: Doc[str | None, "A formula that is true of the rows to use."] = None
    scenario: Doc[str | list[str] | None, "Each row's scenario; or names for a list of headers."] = None


class Scenarios(Block, frozen=True):
    """The scenarios. Every formula can use the columns of this table."""

    probability: Doc[Value, ATTRIBUTES["probabilities"].doc] = None


class OnArcs(Block, frozen=True):
    tail: Doc[str | None, "The vertex that an arc leaves."] = None
    head: Doc[str | None, "The vertex that an arc enters."] = None
    ends: Doc[str | None, 'In place of tail and head: text such as "Leeds -> York".'] = None
    id: Doc[str | list[str] | None, "What tells parallel arcs apart: an id, or a list of headers."] = None


class Limits(OnArcs, frozen=True):
    """Limits on arcs that other blocks gave. The stricter limit holds."""

    capacity: Doc[Value, ATTRIBUTES["capacities"].doc] = None
    lower: Doc[Value, ATTRIBUTES["lower"].doc] = None


class Current(OnArcs, frozen=True):
    """Today's plan. Rows for one arc add up."""

    flow: Doc[Value, ATTRIBUTES["current"].doc] = None
    position: Doc[str | None, "The arc's position from 0, as `result.arcs()` gives it."] = None


class _Arcs(OnArcs, frozen=True):
    file: Doc[str | None, "In place of a table: a JSON, npz or DIMACS file."] = None
    two_way: Doc[bool | str, "Whether a row also gives the way back, for which way_back is true."] = False
    two_sided: Doc[bool, "A name that is both a tail and a head is two vertices, as in a matrix."] = False
    missing: Doc[Literal["closed", "highest"] | None, "What a cost that a scenario lacks stands for."] = None
    omit_closed: Doc[bool, "Leave out the arcs that are closed in every scenario."] = False
    first_thru_node: Doc[int | None, "No route passes through a vertex whose number is below this."] = None
    show: Doc[list[str] | None, "Columns to carry into results."] = None


class _Vertices(Block, frozen=True):
    vertex: Doc[str | None, "The vertex's label."] = None
    name: Doc[str | None, "A name to show beside the label."] = None
    demand: Doc[Value, "What a vertex needs."] = None
    max_supply: Doc[Value, "The most that a vertex may send. It implies surplus."] = None
    max_demand: Doc[Value, "The most that a vertex takes. As much as can be is then sent."] = None
    latitude: Doc[Value, "In degrees north."] = None
    longitude: Doc[Value, "In degrees east."] = None
    x: Doc[Value, "Where a plot draws the vertex."] = None
    y: Doc[Value, "Where a plot draws the vertex."] = None
    sum: Doc[bool, "Add up the supplies and demands of a vertex's rows. No row in a scenario is then 0."] = False
    show: Doc[list[str] | None, "Columns to carry into results."] = None


def keys_of(owner: str) -> dict[str, Attribute]:
    """The model's attributes of an "arc" or a "vertex", by their keys in a block."""
    return {row.key: row for row in ATTRIBUTES.values() if row.of == owner and row.key}


def _with_attributes(name: str, base: type[Struct], owner: str, doc: str) -> Any:
    fields = [(key, Doc[Value, row.doc], None) for key, row in keys_of(owner).items()]
    return defstruct(name, fields, bases=(base,), module=__name__, namespace={"__doc__": doc})


_KINDS: Final[dict[str, Any]] = {"flag": bool, "label": str | int, "weight": list[float] | dict[str, float]}
_SETTINGS: Final[dict[str, dict[str, Any]]] = {
    "Model": {
        **{
            row.name: Doc[
                _KINDS.get(row.kind, float | str | (list[float] | dict[str, float] if row.of != "model" else float))
                if row.single
                else Any,
                row.doc,
            ]
            for row in ATTRIBUTES.values()
        },
        "demands": Doc[dict[str, Any], "Positive amounts, by vertex."],
        "scenarios": Doc[list[str | int], 'The scenarios to use. "Jan:Dec" is a range of them.'],
        "two_way": Doc[bool, "Follow each arc by its reverse."],
        "assign": Doc[bool, "Pair tails with heads, each at most once."],
    },
    "Solve": {
        "criterion": Doc[str, "absolute, regret, relative, expected or cvar."],
        "method": Doc[str, "auto, highs, lp-round, ls-1 to ls-4, or ec-1 to ec-9."],
        "alpha": Doc[float, "cvar is the mean of the worst 1 - alpha."],
        "time_limit": Doc[float, "Stop after this many seconds."],
        "gap": Doc[float, "Stop at this proven gap: 0.01 is 1%, and 0 is a proof."],
        "seed": Doc[int, "The same seed gives the same answer."],
        "threads": Doc[int, "How many threads to use."],
    },
}
for _name in "costs", "capacities":
    del _SETTINGS["Model"][_name]
_SETTINGS["Case"] = {
    "parameters": Doc[dict[str, Scalar], "Other values for the job's parameters."],
    "close": Doc[list[str | int | list[str | int]], "Vertices, ids of arcs, or [tail, head] pairs, to close."],
    "scale_demand": Doc[float, "A factor for the demand: 1.1 is a tenth more."],
    **_SETTINGS["Model"],
    **_SETTINGS["Solve"],
}
MODEL_KEYS, SOLVE_KEYS = (tuple(_SETTINGS[name]) for name in ("Model", "Solve"))

if TYPE_CHECKING:

    class Arcs(_Arcs, frozen=True):
        cost: Value = None
        current: Value = None
        change_cost: Value = None

    class Vertices(_Vertices, frozen=True):
        supply: Value = None

    Model: TypeAlias = dict[str, Any]
    Solve: TypeAlias = dict[str, Any]
    Case: TypeAlias = dict[str, Any]
else:
    from typing import TypedDict

    Arcs = _with_attributes("Arcs", _Arcs, "arc", "Arcs: one for each row, or for each set of rows with a scenario.")
    Vertices = _with_attributes("Vertices", _Vertices, "vertex", "What vertices have, need, handle and charge.")
    Model, Solve, Case = (TypedDict(name, keys, total=False) for name, keys in _SETTINGS.items())


class Job(Part, frozen=True):
    """An rmcif job: which tables to read, and what their columns mean."""

    version: Doc[int, "The version of this format."] = VERSION
    title: Doc[str | None, "What the job is about."] = None
    unit: Doc[str | None, 'What is moved, such as "pallets".'] = None
    currency: Doc[str | None, "What the costs are in."] = None
    subtotals: Doc[list[str] | None, "Columns, among those shown, to total the plan by."] = None
    parameters: Doc[dict[str, Scalar], "Named numbers and texts for formulas."] = {}
    tables: dict[str, Table] = {}
    scenarios: Scenarios | None = None
    vertices: list[Vertices] = []
    arcs: list[Arcs] = []
    limits: list[Limits] = []
    current: list[Current] = []
    model: Doc[Model, "Keywords of rmcif.Instance."] = {}
    solve: Doc[Solve, "Keywords of rmcif.solve."] = {}
    cases: Doc[dict[str, Case], "Variants of the job, for --case."] = {}


def given(part: Struct) -> dict[str, Any]:
    """The keys that a part sets, with their values."""
    values = {key: getattr(part, key) for key in part.__struct_fields__}
    return {key: value for key, value in values.items() if value is not None and value is not False}


def blocks_of(job: Job) -> list[Block]:
    return [*([job.scenarios] if job.scenarios else []), *job.vertices, *job.arcs, *job.limits, *job.current]


def as_list(value: Any) -> list[Any]:
    """A key that takes one value or several."""
    return list(value) if isinstance(value, list) else [] if value is None else [value]
