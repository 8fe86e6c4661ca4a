"""A stand-in for someone else's flood model: `python river_program.py FOLDER`.

It reads `steering.json` and `restart.json` from a member's folder, routes a kinematic wave down a
chain of reaches, and writes `result.json`. It knows nothing of Floodlens.
"""

import json
import sys
from itertools import pairwise
from pathlib import Path

folder = Path(sys.argv[1])
steering = json.loads((folder / "steering.json").read_text())
depths = json.loads((folder / "restart.json").read_text())
length, width, strickler = steering["length"], steering["width"], steering["strickler"]
history, gained, lost = [list(depths)], 0.0, 0.0
for (start, end), inflow in zip(pairwise(steering["times"]), steering["inflows"], strict=True):
    steps = int((end - start) // 60) + 1
    step = (end - start) / steps
    for _ in range(steps):
        outflows = [width * strickler * steering["slope"] ** 0.5 * h ** (5 / 3) for h in depths]
        for reach, (entering, leaving) in enumerate(pairwise([inflow, *outflows])):
            depths[reach] += step * (entering - leaving) / (length * width)
        gained, lost = gained + step * inflow, lost + step * outflows[-1]
    history.append(list(depths))
(folder / "result.json").write_text(json.dumps({"depths": history, "in": gained, "out": lost}))
