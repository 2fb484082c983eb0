from pathlib import Path
from typing import Any

import click

import rmcif
from rmcif.cli import options
from rmcif.cli.terminal import introduce, say
from rmcif.files import check_output, suffix_of
from rmcif.io.write import INSTANCE_SUFFIXES
from rmcif.io.write.tables import TABLE_SUFFIXES


@click.command()
@click.argument("name")
@options.destination("FILE")
@options.seed
@click.option("--widths", type=options.numbers, metavar="N,N,...", help="layered: the vertices in each layer.")
@click.option("--scenarios", type=int, metavar="N", help="layered: how many scenarios.")
@options.flow_value
@click.option("--max-capacity", type=int, metavar="N", help="layered: the largest capacity.  [default: 99]")
@click.option("--max-cost", type=int, metavar="N", help="layered: the largest cost.  [default: 99]")
def generate(name: str, output: Path, seed: int | None, **shape: Any) -> None:
    """Write a made-up network to FILE.

    NAME is a benchmark network, such as layered-10k, or `layered` with --widths and --scenarios.
    """
    check_output(output, INSTANCE_SUFFIXES)
    shape, seed = options.given(shape), seed or 0
    if name.lower() != "layered":
        if shape:
            raise click.UsageError(f"--{next(iter(shape)).replace('_', '-')} is only for the network 'layered'.")
        instance = rmcif.generate.benchmark(name, seed)
    elif {"widths", "scenarios"} <= shape.keys():
        instance = rmcif.generate.layered(seed=seed, **shape)
    else:
        raise click.UsageError("The network 'layered' needs --widths and --scenarios.")
    if instance.source is None and suffix_of(output) in TABLE_SUFFIXES:
        raise click.UsageError(f"A table of arcs cannot hold the supplies of {name}. Write a .json or .npz file.")
    instance.write(output)
    introduce(instance)
    demand = f" --source {instance.source} --sink {instance.sink} --flow {instance.flow_value}"
    say(f"Wrote {output}. Solve it with: rmcif solve {output}{demand * (suffix_of(output) in TABLE_SUFFIXES)}")
