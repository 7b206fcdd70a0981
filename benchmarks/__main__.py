"""Speed, key to sound, start-up, memory and rendering, each beside its peers: python -m benchmarks"""

import argparse
import subprocess
import sys

PARTS = (["speed"], ["latency"], ["startup", "--first-run"], ["rendering"])

if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    for name, *flags in PARTS:
        print(f"\n# {name}", flush=True)
        # A process each, so that none inherits another's memory or JACK clients.
        if subprocess.call([sys.executable, "-m", f"benchmarks.{name}", *flags]):
            sys.exit(f"benchmarks.{name} failed.")
