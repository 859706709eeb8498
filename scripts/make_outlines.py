"""Makes static/map/outlines.json, the base map that needs no internet, from public-domain Natural Earth data.

npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
python scripts/make_outlines.py package/countries-50m.json
"""

import json
import math
import sys
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

TARGET = Path(__file__).resolve().parents[1] / "static" / "map" / "outlines.json"
STEPS_PER_DEGREE = 100
TOLERANCE_DEGREES = 0.02

Point = tuple[float, float]


def simplify(line: list[Point]) -> list[Point]:
    """Ramer, Douglas and Peucker's method."""
    if len(line) < 3:
        return line
    (x0, y0), (x1, y1) = line[0], line[-1]
    length = math.dist(line[0], line[-1])
    offsets = [
        abs((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)) / length if length else math.dist((x, y), line[0])
        for x, y in line
    ]
    farthest = offsets.index(max(offsets))
    if offsets[farthest] <= TOLERANCE_DEGREES:
        return [line[0], line[-1]]
    return simplify(line[: farthest + 1])[:-1] + simplify(line[farthest:])


def decode(arc: list[list[int]], transform: dict[str, list[float]]) -> list[Point]:
    (x_scale, y_scale), (west, south) = transform["scale"], transform["translate"]
    xs, ys = map(accumulate, zip(*arc, strict=True))
    return [(x * x_scale + west, y * y_scale + south) for x, y in zip(xs, ys, strict=True)]


def encode(ring: list[Point]) -> list[int]:
    """Latitude and longitude in turn, each as the step from the last. A ring continues across the date line."""
    points = [(0, 0), *((round(lat * STEPS_PER_DEGREE), round(lon * STEPS_PER_DEGREE)) for lon, lat in ring)]
    half_turn = 180 * STEPS_PER_DEGREE
    steps = []
    for (lat0, lon0), (lat1, lon1) in pairwise(points):
        steps += [lat1 - lat0, (lon1 - lon0 + half_turn) % (2 * half_turn) - half_turn]
    return steps


def outlines(topology: dict[str, Any]) -> list[list[int]]:
    # Neighbours share an arc, so simplifying arcs leaves no gap along a border.
    arcs = [simplify(decode(arc, topology["transform"])) for arc in topology["arcs"]]
    rings = []
    for country in topology["objects"]["countries"]["geometries"]:
        if country["properties"]["name"] == "Antarctica":  # It circles the pole, and cannot be unwrapped.
            continue
        for outer, *_ in [country["arcs"]] if country["type"] == "Polygon" else country["arcs"]:
            ring = [point for index in outer for point in (arcs[index] if index >= 0 else arcs[~index][::-1])[1:]]
            if len(ring) > 3:
                rings.append(encode(ring))
    return rings


if __name__ == "__main__":
    document = {
        "source": "Natural Earth, countries at 1:50 million (public domain), by way of world-atlas 2.0.2",
        "steps_per_degree": STEPS_PER_DEGREE,
        "rings": outlines(json.loads(Path(sys.argv[1]).read_bytes())),
    }
    TARGET.write_text(json.dumps(document, separators=(",", ":")) + "\n", encoding="utf-8")
