"""What a job says under [solve] stands in for the arguments that a caller leaves out."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from functools import wraps
from typing import Any, Final, ParamSpec, TypeVar

from rmcif.instance import Instance, model_of

P = ParamSpec("P")
T = TypeVar("T")

SCORING: Final = ("criterion", "alpha")
SEARCHING: Final = ("method", "time_limit", "gap", "seed", "threads")


def with_defaults(instance: Instance, given: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    """The arguments that were given, over the job's values for these `names`."""
    stated = {name: value for name, value in model_of(instance).origin.solve.items() if name in names}
    given = {name: value for name, value in given.items() if value is not None}
    # A job's alpha goes with its own criterion, and its gap with its own method.
    if str((stated | given).get("criterion", "cvar")).lower() != "cvar":
        stated.pop("alpha", None)
    if str((stated | given).get("method", "auto")).lower() not in ("auto", "highs"):
        stated.pop("gap", None)
    return stated | given


def takes_defaults(*names: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """For a function whose first argument is an instance."""

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        positional = function.__code__.co_varnames[: function.__code__.co_argcount]

        @wraps(function)
        def with_job(*arguments: P.args, **keywords: P.kwargs) -> T:
            given = dict(zip(positional, arguments, strict=False)) | keywords
            instance, is_sound = given.get("instance"), len(given) == len(arguments) + len(keywords)
            if not (is_sound and isinstance(instance, Instance) and model_of(instance).origin.solve):
                return function(*arguments, **keywords)
            return function(**given | with_defaults(instance, given, names))  # type: ignore[call-arg, arg-type]

        return with_job

    return decorate
