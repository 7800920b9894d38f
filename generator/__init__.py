"""The compiler: from the formulas in `formulas.py` to numba modules. `pipeline.py` lists the stages."""
