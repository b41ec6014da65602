"""python -m benchmarks [SECTION ...] runs these sections, by default all but the long `load`."""

import os
import platform
import sys
from importlib import import_module
from importlib.metadata import version

SECTIONS = ("speedups", "latency", "scaling", "load")

if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as in the service's solver processes
    chosen = sys.argv[1:] or SECTIONS[:-1]
    if not set(chosen) <= set(SECTIONS):
        sys.exit(f"Choose among: {', '.join(SECTIONS)}")
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "ortools"))
    machine = f"{os.cpu_count()} {platform.machine()} cores, Python {platform.python_version()}"
    print(f"{machine}, {libraries}")
    for section in chosen:
        print(f"\n{section}", flush=True)
        import_module(f"benchmarks.{section}").run()
