from hypothesis import settings

# The same examples on every run; no deadline, because the first call compiles.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
