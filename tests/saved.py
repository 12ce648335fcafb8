"""Independent draws as a user finds them in posterior.nc."""

import io

import xarray

from bayes_records.report.netcdf import write_plainly
from bayes_records.sampling.groups import independent_draws


def saved_draws(post, seed):
    file = io.BytesIO()
    write_plainly(independent_draws(post, seed), file)
    return xarray.open_datatree(file, engine="h5netcdf").load()
