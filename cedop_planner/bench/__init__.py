"""Compare the solvers over tables of instances."""
