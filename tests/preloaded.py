"""What is loaded once in the process that the tests' servers and workers are forked from."""

import gc
from importlib import import_module

# A fork runs pytest's own script again, to find what it must call.
MODULES = ("service.app", "service.cli.server", "service.cli.worker", "pytest", "tests.servers")

gc.disable()
for name in MODULES:
    import_module(name)
gc.freeze()
gc.enable()
