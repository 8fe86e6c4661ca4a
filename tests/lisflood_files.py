"""Write a small LISFLOOD-FP model: 3 rows of 4 cells of 50 m, from (1000, 2000) to (1200, 2150)."""

import numpy as np

GROUND = np.array([[13, 12.5, 12, np.nan], [11.5, 11, 10.5, 10], [13, 12.5, 12, 11.5]])
RIVER = np.array([[0] * 4, [20.0] * 4, [0] * 4])
HEADER = "ncols 4\nnrows 3\nxllcorner 1000\nyllcorner 2000\ncellsize 50\nNODATA_value -9999\n"

_NAMES = {"bcifile": "m.bci", "bdyfile": "m.bdy", "weirfile": "m.weir", "stagefile": "m.stage"}


def grid_text(values, header=HEADER):
    rows = np.nan_to_num(np.broadcast_to(values, (3, 4)), nan=-9999)
    return header + "".join(" ".join(f"{value:g}" for value in row) + "\n" for row in rows)


def write_model(folder, *lines, **files):
    """Return the path of `m.par`, in which `lines` start at line 2.

    Each keyword in `files` gets a file, from its text or from its raster.
    """
    named = []
    for keyword, content in ({"DEMfile": GROUND} | files).items():
        name = _NAMES.get(keyword, f"{keyword}.asc")
        text = content if isinstance(content, str) else grid_text(content)
        (folder / name).write_text(text, encoding="utf-8")
        named.append(f"{keyword} {name}")
    (folder / "m.par").write_text("\n".join(["sim_time 7200", *lines, *named]), encoding="utf-8")
    return folder / "m.par"
