"""posterior.nc: the draws of an analysis, for ArviZ."""

import io
from functools import partial

import numpy as np

from bayes_records.analysis.result import Analysis
from bayes_records.analysis.several.result import SeveralAnalysis
from bayes_records.inference.draws import axes_of
from bayes_records.inference.extremes.posterior import GevPosterior
from bayes_records.report.several import draws as several_draws
from bayes_records.sampling.gev_draws import independent_gev_draws
from bayes_records.sampling.groups import DrawGroups, independent_draws
from bayes_records.signals import uninterrupted


def _independent(analysis: Analysis) -> DrawGroups:
    if isinstance(analysis.posterior, GevPosterior):
        return independent_gev_draws(analysis.posterior, analysis.seed)
    return independent_draws(analysis.posterior, analysis.seed) if analysis.posterior else DrawGroups({})


def write_plainly(draws: DrawGroups, file: io.BytesIO) -> None:
    """The file that xarray would write. Loading it, and pandas with it, would add a sixth to a job without MCMC."""
    import h5netcdf

    with h5netcdf.File(file, "w") as root:
        root.attrs.update(draws.attributes)
        for name, group in draws.groups.items():
            saved, axes = root.create_group(name), axes_of(group)
            saved.dimensions = {axis: len(numbers) for axis, numbers in axes.items()}
            for axis, numbers in axes.items():
                saved.create_variable(axis, (axis,), data=numbers)
            for variable, (its_axes, values) in group.items():
                if values.dtype == bool:  # NetCDF has no such type, so xarray looks for this mark
                    saved.create_variable(variable, its_axes, data=values.astype(np.int8)).attrs["dtype"] = "bool"
                else:
                    saved.create_variable(variable, its_axes, data=values)


def as_netcdf(analysis: Analysis) -> bytes:
    if isinstance(analysis, SeveralAnalysis):
        write = partial(several_draws.tree_of(analysis).to_netcdf, engine="h5netcdf")
    elif analysis.draws:
        write = partial(analysis.draws.idata.to_netcdf, engine="h5netcdf")
    else:
        write = partial(write_plainly, _independent(analysis))
    # HDF5 crashes the process when one of its writes fails. So it writes to memory, where no signal may reach it.
    memory = io.BytesIO()
    with uninterrupted():
        write(memory)
    return memory.getvalue()
