"""What `--stock` names: nothing, a stock file, or an assessment."""

import os
from dataclasses import replace
from numbers import Real
from pathlib import Path

from fleetabm.clock import Step
from fleetabm.errors import InputError
from fleetabm.scenario.files import load_stock_file, shipped
from fleetabm.scenario.section import Files, file_hash, read_toml
from fleetabm.scenario.stocks.assessed import AssessmentSource, assessed_stock
from fleetabm.study.stock_conditioning import Conditioned, Grounds, conditioned_stock, fixed_stock
from fleetabm.study.stock_scaling import placed_stock


def study_stock(
    stock: str | Path | None, grounds: Grounds, step: Step, years: range, sample_share: object
) -> Conditioned:
    """The stock of a study whose reference years are `years`, and whose run starts after them."""
    if stock is None:
        return Conditioned("target", fixed_stock(grounds), {"catchability": {"target": 1.0}}, [], [], [], {})
    path, files = Path(stock), Files()
    # A result folder may well be named after a built-in stock.
    built_in = str(stock) in (each.stem for each in (shipped("scenarios") / "stocks").glob("*.toml"))
    if built_in or not os.path.exists(path):  # noqa: PTH110 (Path.exists can itself be denied)
        return _from_life_history(stock, grounds, step)
    if path.is_dir() or ".toml" not in map(str.lower, path.suffixes):
        source = AssessmentSource(path=str(path))
    elif "assessment" in (keys := read_toml(path)):
        if other := sorted(keys.keys() - {"assessment", "format_version"}):
            raise InputError(
                f"{path}: the assessment gives the whole stock. Remove '{other[0]}', and change it with "
                f"--set stocks.{_name(path)}.{other[0]}=VALUE."
            )
        source, files = AssessmentSource.of(keys["assessment"], f"{path}: assessment"), Files(path.parent)
        files.find(path.name)
    else:
        return _from_life_history(stock, grounds, step)
    if not isinstance(sample_share, Real) or not 0 < float(sample_share) <= 1:
        raise InputError(f"--sample-share must be above 0 and at most 1, not {sample_share!r}.")
    assessed = assessed_stock(source, files, years[-1] + 1, years)
    return replace(placed_stock(assessed, _name(path), grounds, step, float(sample_share)), hashes=files.hashes)


def _name(path: Path) -> str:
    """A dot would part the keys of --set."""
    return (path.resolve().name if path.is_dir() else path.stem).replace(".", "-")


def _from_life_history(stock: str | Path, grounds: Grounds, step: Step) -> Conditioned:
    path, life = load_stock_file(stock)
    keys, catchability = conditioned_stock(life, str(path), grounds, step)
    note = (
        f"The stock starts in equilibrium with the reference years' effort, at F = {life.current_f:g}. The logbook's "
        "trips are taken to cause all of that F, so the stock is only as large as their landings imply."
    )
    name = _name(path)
    return Conditioned(name, keys, {"catchability": {name: catchability}}, [], [note], [], {path.name: file_hash(path)})
