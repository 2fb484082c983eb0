import warnings
from pathlib import Path

import pytest

import rmcif

FILES = {  # made up
    "lanes.csv": "From,To,Carrier,Miles,Rate,Max\n"
    "Mill,York,Acme,10,4,8\nMill,Hull,Acme,20,6,\nWorks,Hull,Brisk,5,3,5\n",
    "plants.csv": "Plant,Output,Lat,Lon\nMill,20,53.8,-1.55\nWorks,20,53.6,-0.65\n",
    "shops.csv": "Shop,Orders,Lat,Lon\nYork,6,53.96,-1.08\nHull,9,53.74,-0.33\n",
}
SITES = """
[tables.lanes]
file = "lanes.csv"
[tables.plants]
file = "plants.csv"
[tables.shops]
file = "shops.csv"
[[vertices]]
table = "plants"
vertex = "Plant"
max_supply = "Output"
latitude = "Lat"
longitude = "Lon"
[[vertices]]
table = "shops"
vertex = "Shop"
demand = "Orders"
latitude = "Lat"
longitude = "Lon"
"""
LANES = '[[arcs]]\ntable = "lanes"\ntail = "From"\nhead = "To"\n'


@pytest.fixture(autouse=True)
def strictly_in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings(action="error", category=rmcif.InputWarning):
        yield


@pytest.fixture
def job():
    """Writes a job and its files. `arcs` are further keys for the lanes between two plants and two shops."""

    def write(text="", *, arcs=None, top="", **files):
        for name, content in (FILES | {f"{name}.csv": content for name, content in files.items()}).items():
            Path(name).write_text(content, encoding="utf-8")
        whole = text if arcs is None else f"{top}\n{SITES}{LANES * bool(arcs)}{arcs}\n{text}"
        Path("job.toml").write_text(whole, encoding="utf-8")
        return "job.toml"

    return write
