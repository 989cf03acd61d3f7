"""How the hot loops are compiled with Numba, cached and handed their data."""
