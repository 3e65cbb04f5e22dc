import signal

from hypothesis import HealthCheck, settings

# A shell's background job ignores SIGINT, and the tests of Ctrl-C would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    """An archive holds the time of its making, and every process must give a test the same name."""
    return argname if isinstance(val, bytes) else None
