"""What a reading comes to, as a short text that two readings share if they give the same model."""

import hashlib
import json

import numpy as np

ATTRIBUTES = (
    *("tails", "heads", "capacities", "costs", "lower", "source", "sink", "flow_value", "supplies", "surplus"),
    *("scenario_names", "probabilities", "throughput", "vertex_costs", "min_supplies", "shortage", "leftover"),
    *("overflow", "current", "change_cost"),
)


def state(instance):
    """Each attribute in plain values. A supply of 0 is no supply, and one that never differs is given once."""

    def plain(value):
        if hasattr(value, "items"):
            return sorted((str(label), plain(own)) for label, own in value.items())
        return [plain(own) for own in value] if np.ndim(value) else value.item() if hasattr(value, "item") else value

    found = {name: getattr(instance, name) for name in ATTRIBUTES}
    if hasattr(found["supplies"], "items"):
        listed = {label: own for label, own in found["supplies"].items() if np.any(own)}
        found["supplies"] = {label: np.ravel(own)[0] if np.ptp(own) == 0 else own for label, own in listed.items()}
    found |= {"probabilities": found["probabilities"].round(12), "vertices": sorted(map(str, instance.vertices))}
    return {name: plain(value) for name, value in found.items()}


def digest(instance):
    return hashlib.sha256(json.dumps(state(instance)).encode()).hexdigest()[:10]
