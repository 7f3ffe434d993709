import os
import signal

# The tests run side by side, and BLAS threads that wait for a busy core slow them a hundredfold.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# A shell starts a background job with Ctrl-C ignored. The tests of Ctrl-C would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_make_parametrize_id(val, argname):
    """pytest puts a test's name in an environment variable, whose length Windows limits."""
    return argname if isinstance(val, str | bytes) and len(val) > 200 else None
