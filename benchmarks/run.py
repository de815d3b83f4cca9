"""The aims of speed and scale, one after another. Leave the machine alone for up to half an hour.

python benchmarks/run.py
"""

import subprocess
import sys
from pathlib import Path

for script in ("simulation/speed.py", "simulation/baltic.py", "estimation/large_logbook.py"):
    print(f"\n{script}", flush=True)
    subprocess.run([sys.executable, str(Path(__file__).parent / script)], check=True)
