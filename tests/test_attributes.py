"""The table of attributes: it lists every keyword of `Instance`, and nothing loses one. All the data is made up."""

import inspect
import pickle
import subprocess
import sys

import numpy as np
import pytest

import rmcif
from rmcif import Instance
from rmcif.analysis.study.run import digest
from rmcif.model.attributes import ATTRIBUTES

ARCS = {
    "tails": ["Mill", "Hub", "Mill"],
    "heads": ["Hub", "Shop", "Shop"],
    "capacities": [9, 9, 1],
    "costs": [[1, 1, 5], [2, 2, 3]],
}
BETWEEN = ARCS | {"source": "Mill", "sink": "Shop", "flow_value": 5}
SUPPLIED = ARCS | {"supplies": {"Mill": 5, "Shop": -5}}
CHANGES = {
    "source": (BETWEEN, "Hub"),
    "sink": (BETWEEN, "Hub"),
    "flow_value": (BETWEEN, 4),
    "supplies": (SUPPLIED, {"Hub": 2, "Shop": -2}),
    "surplus": (SUPPLIED, True),
    "scenario_names": (SUPPLIED, ("dry", "wet")),
    "probabilities": (SUPPLIED, [0.25, 0.75]),
    "capacities": (SUPPLIED, [[9, 9, 1], [8, 9, 1]]),
    "costs": (SUPPLIED, [[1, 1, 5], [2, 2.5, np.inf]]),
    "lower": (SUPPLIED, [1, 0, 0]),
    "throughput": (SUPPLIED, {"Hub": 4}),
    "vertex_costs": (SUPPLIED, {"Hub": (0.5, 1)}),
    "min_supplies": (SUPPLIED | {"surplus": True}, {"Mill": 2}),
    "shortage": (SUPPLIED, {"Shop": 20}),
    "leftover": (SUPPLIED, 2),
    "overflow": (SUPPLIED, [0, np.inf, 1.5]),
    "current": (SUPPLIED, [4, 4, 1]),
    "change_cost": (SUPPLIED | {"current": [4, 4, 1]}, 0.25),
    "step": (SUPPLIED, 0.5),
}
"""For each attribute: the arguments of an instance, and a value that makes it another one."""


def test_the_table_lists_the_keywords_of_instance_and_of_read():
    """A keyword with no row would be dropped without a word by `replace`, by saving and by the fingerprint."""
    assert ATTRIBUTES.keys() == inspect.signature(Instance).parameters.keys() - {"tails", "heads"}
    assert ATTRIBUTES.keys() - inspect.signature(rmcif.read).parameters.keys() == {"capacities", "costs"}


def test_no_two_attributes_share_a_key_of_one_block():
    """A job's key must lead to one attribute."""
    keys = [(attribute.of, attribute.key) for attribute in ATTRIBUTES.values() if attribute.key]
    assert len(set(keys)) == len(keys)


def test_the_table_needs_only_the_standard_library():
    """Help texts and schemas are made from it, and should not wait for NumPy."""
    code = f"import runpy, sys; runpy.run_path({inspect.getfile(type(ATTRIBUTES['costs']))!r}); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "rmcif"} & set(loaded)


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_an_attribute_survives_saving_pickling_and_replace(tmp_path, name):
    """Every copy gives the value back, and has the original's fingerprint."""
    arguments, value = CHANGES[name]
    instance = Instance(**arguments | {name: value})
    copies = [Instance(**arguments).replace(**{name: value}), instance.replace(), pickle.loads(pickle.dumps(instance))]
    for path in (tmp_path / "saved.json", tmp_path / "saved.npz"):
        instance.write(path)
        copies.append(rmcif.read(path))
    for copy in copies:
        found = getattr(copy, name)
        np.testing.assert_equal(dict(found) if isinstance(value, dict) else found, value)
        assert digest(copy) == digest(instance)


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_an_attribute_changes_the_fingerprint(name):
    """Otherwise a study would resume with the rows of another problem. No solver sees the scenarios' names."""
    arguments, value = CHANGES[name]
    is_same = digest(Instance(**arguments | {name: value})) == digest(Instance(**arguments))
    assert is_same == (name == "scenario_names")
