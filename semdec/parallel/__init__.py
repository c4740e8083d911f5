"""Running many tasks on one shared object: here, on several cores, or on a Dask cluster."""
