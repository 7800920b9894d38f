"""Small calls would be interpreted while the cache is cold, and then would test none of the compiled tiers.

runtime/test_first_calls.py tests the mode that users get. To run any other test in it, set this variable to "".
"""

import os

os.environ.setdefault("HEISENRHO_ALWAYS_COMPILE", "1")
