"""What an unattended process runs first.

SymPy, Matplotlib and Sphinx make millions of small objects and little garbage. At Python's
default threshold, the collector takes over a tenth of their time.
"""

import gc

gc.set_threshold(100_000)
