import os

# The tests run side by side, and BLAS threads that wait for a busy core slow them a hundredfold.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
