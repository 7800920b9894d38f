"""The compiler: from a formulas file, such as `formulas.py`, to numba modules. `pipeline.py` lists the stages."""
