"""Small calls would be interpreted while the cache is cold, and then would test none of the compiled tiers.

runtime/test_first_calls.py tests that, in processes without this setting.
"""

import os

os.environ["HEISENRHO_ALWAYS_COMPILE"] = "1"
