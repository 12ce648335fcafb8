"""The one adapter over PyMC 5 with ArviZ 0.x and PyMC 6 with ArviZ 1.x. It returns plain values and DataTrees."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

import numpy as np
import xarray

from bayes_records.signals import sure_interrupt
from bayes_records.streams import progress_bar
from classical.model.errors import DataError
from classical.numerics.arrays import Array

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
    import arviz
    import pymc
    import pytensor
    from pytensor.link.c.exceptions import CompileError

_OLD_ARVIZ = arviz.__version__.startswith("0.")


@contextmanager
def _hushed() -> Iterator[None]:
    # PyTensor 2 fails to fuse some operations, logs a traceback, and then goes on correctly without fusing them.
    rewrites = logging.getLogger("pytensor.graph.rewriting.basic")
    was_disabled = rewrites.disabled
    rewrites.disabled = _OLD_ARVIZ
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            # Tuning tries wild steps that overflow and are rejected. The diagnostics report any that harm the draws.
            warnings.filterwarnings("ignore", category=RuntimeWarning)
            warnings.filterwarnings("ignore", "PyTensor could not link to a BLAS")
            yield
    finally:
        rewrites.disabled = was_disabled


@contextmanager
def _compiler_faults_refused() -> Iterator[None]:
    """The C compiler fails on a full disk, and PyTensor then prints its own notes and the whole command."""
    try:
        with redirect_stdout(io.StringIO()):
            yield
    except CompileError as error:
        raise DataError(
            f"PyMC could not compile the model in {pytensor.config.base_compiledir}. Check the free space there and in "
            "the temporary folder, and that the C++ compiler works; or add --no-mcmc.",
            code="cannot-compile",
        ) from error


def nuts(
    model: Any, *, draws: int, tune: int, chains: int, target_accept: float, seed: int | None, progress: bool
) -> Any:
    """Run PyMC's own NUTS, one chain after another, with progress on standard error."""
    # With no C compiler PyMC 5 would fall back to slow, pure Python.
    options = {"compile_kwargs": {"mode": "NUMBA"}} if _OLD_ARVIZ and not pytensor.config.cxx else {}
    showing = progress_bar(progress, total=chains * (tune + draws), desc="Compiling", unit=" draws", mininterval=0.5)

    def advance(**_: Any) -> None:
        if progress and bar.n == 0:  # or the time spent compiling would go into the estimate of the time left
            bar.set_description("Sampling", refresh=False)
            bar.reset()
        bar.update()

    with showing as bar, sure_interrupt(), _hushed(), _compiler_faults_refused():
        result = pymc.sample(
            draws,
            tune=tune,
            chains=chains,
            cores=1,
            model=model,
            nuts_sampler="pymc",
            target_accept=target_accept,
            random_seed=seed,
            quiet=True,
            progressbar=False,
            compute_convergence_checks=False,
            callback=advance,
            **options,
        )
    groups = {name: _dataset(result[name]) for name in ("posterior", "sample_stats")}
    if (groups["posterior"].sizes["chain"], groups["posterior"].sizes["draw"]) != (chains, draws):
        raise KeyboardInterrupt  # from a program's own handler: PyMC swallows it, and returns the draws so far
    if "divergences" in groups["sample_stats"] and "diverging" not in groups["sample_stats"]:
        groups["sample_stats"] = groups["sample_stats"].rename(divergences="diverging")
    return xarray.DataTree.from_dict(groups)


def _dataset(group: Any) -> Any:
    return group.to_dataset() if isinstance(group, xarray.DataTree) else group


def _for_arviz(tree: Any) -> Any:
    return arviz.InferenceData(**{name: tree[name].to_dataset() for name in tree.children}) if _OLD_ARVIZ else tree


def rhat(chains: Array) -> float:
    return float(arviz.rhat(chains, method="rank"))


def ess(chains: Array, method: str) -> float:
    return float(arviz.ess(chains, method=method, prob=(0.05, 0.95) if method == "tail" else None))


def mcse(chains: Array, p: float | None = None) -> float:
    """The Monte Carlo standard error of the mean, or of the p-quantile."""
    return float(np.squeeze(arviz.mcse(chains, method="mean" if p is None else "quantile", prob=p)))


def bfmi(energy: Array) -> Array:
    return np.asarray(arviz.bfmi(energy))


def power_sensitivity(tree: Any, name: str, component: str) -> float:
    """ArviZ's estimate, from draws, of a variable's sensitivity to power-scaling the "prior" or the "likelihood"."""
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        if _OLD_ARVIZ:
            return float(arviz.psens(_for_arviz(tree), component=component, var_names=[name]))
        return float(arviz.psense(tree, group=component, var_names=[name])[name])
