import os
import sys

import pytest

# The tests run in parallel, and the arrays are too small to gain from threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def main_module_kept(monkeypatch):
    """Streamlit's test runner leaves a page as __main__, which every worker process started later would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
