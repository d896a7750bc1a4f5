"""`tearout sweep`: every combination of some values, run on Dask workers."""
