import os

# The tests run in parallel, and the arrays are too small to gain from threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
