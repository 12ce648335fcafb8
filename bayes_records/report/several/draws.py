"""What posterior.nc holds for several samples."""

from typing import Any

from bayes_records.analysis.several.result import SeveralAnalysis
from bayes_records.plain_text import printable

_NAMED = ("group", "mode", "level", "stress")


def _of_each_alone(analysis: SeveralAnalysis) -> Any:
    """The groups' own posteriors are independent, so their independent draws stand side by side."""
    import xarray

    posts = {str(name): own.posterior for name, own in analysis.alone.items() if own.posterior}
    if not posts:
        return xarray.DataTree()
    each = [post.sample(seed=analysis.seed + k)["posterior"].to_dataset() for k, post in enumerate(posts.values())]
    together = xarray.concat(each, "group").assign_coords(group=list(posts)).transpose("chain", "draw", "group")
    return xarray.DataTree.from_dict({"posterior": together})


def _storable(name: str) -> str:
    """HDF5 can store neither a null character nor half of a surrogate pair."""
    return printable(name) if any(c == "\0" or "\ud800" <= c <= "\udfff" for c in name) else name


def _with_storable_names(dataset: Any) -> Any:
    names = {dim: [_storable(str(name)) for name in dataset.indexes[dim]] for dim in _NAMED if dim in dataset.indexes}
    return dataset.assign_coords(names)


def tree_of(analysis: SeveralAnalysis) -> Any:
    import xarray

    if analysis.alone:
        tree = _of_each_alone(analysis)
    elif analysis.draws:
        tree = analysis.draws.idata
    else:
        tree = analysis.posterior.sample(seed=analysis.seed) if analysis.posterior else xarray.DataTree()
    return xarray.DataTree.from_dict({node.path: _with_storable_names(node.to_dataset()) for node in tree.subtree})
