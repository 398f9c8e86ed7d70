"""Each format's usual library writes named signals, with its settings drawn at random.

A writer returns the file, and the values that a reader must find in it.
Those in `OF_RUNS` take and return several runs.
"""

from .hdf5_files import hdf5, hdf5_group_a_signal, hdf5_records, hdf5_runs, netcdf
from .matlab_files import matlab, matlab_7_3, matlab_runs, matlab_struct_a_signal
from .mdf_files import mdf
from .numpy_files import numpy, numpy_field_of_axes, numpy_matrix
from .parquet_files import pandas_runs, parquet, parquet_from_pandas
from .tdms_files import tdms, tdms_as_labview_writes, tdms_groups, tdms_runs
from .wav_files import wav
from .workbook_files import ods, xls, xlsx

OF_RUNS = [tdms_runs, hdf5_runs, matlab_runs, pandas_runs]
# These lose, rename or round values on purpose.
ALTERING = [tdms_groups, hdf5_records, netcdf, numpy_field_of_axes]
ALL = [
    parquet_from_pandas,
    matlab_struct_a_signal,
    hdf5_group_a_signal,
    tdms,
    tdms_as_labview_writes,
    mdf,
    parquet,
    matlab,
    matlab_7_3,
    hdf5,
    numpy,
    numpy_matrix,
    wav,
    xls,
    xlsx,
    ods,
]
