"""Renders a scene of quads with Mitsuba 3, and prints each pixel's linear radiance as JSON.

The test `a_bush_has_the_light_that_mitsuba_gives_it` writes the scene, and compares the result with ours.
"""

import json
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import mitsuba as mi  # type: ignore[import-untyped,import-not-found,unused-ignore]
import numpy as np

Color = tuple[float, ...]


def rgb(color: Color, factor: float) -> dict[str, Any]:
    return {"type": "rgb", "value": [factor * part for part in color]}


def bsdf(reflectance: Color, transmittance: Color) -> dict[str, Any]:
    """Lambertian on both sides. With `diff_trans` at 2, Mitsuba's thin material only transmits."""
    share = 0.5 if any(transmittance) else 1.0
    reflecting = {"type": "twosided", "bsdf": {"type": "diffuse", "reflectance": rgb(reflectance, 1 / share)}}
    if share == 1.0:
        return reflecting
    transmitting = {"type": "principledthin", "base_color": rgb(transmittance, 1 / share), "diff_trans": 2.0}
    return {"type": "blendbsdf", "weight": share, "first": reflecting, "second": transmitting}


def shapes(quads: list[dict[str, Any]], folder: Path) -> dict[str, Any]:
    """A mesh for each material."""
    lines: dict[tuple[Color, Color], list[str]] = defaultdict(list)
    for quad in quads:
        own = lines[tuple(quad["reflectance"]), tuple(quad["transmittance"])]
        first = len(own) // 5 * 4 + 1
        own += [f"v {x} {y} {z}" for x, y, z in quad["corners"]]
        own.append(f"f {first} {first + 1} {first + 3} {first + 2}")
    meshes = {}
    for index, (colors, own) in enumerate(lines.items()):
        path = folder / f"{index}.obj"
        path.write_text("\n".join(own) + "\n")
        meshes[f"mesh{index}"] = {"type": "obj", "filename": str(path), "face_normals": True, "bsdf": bsdf(*colors)}
    return meshes


def main(path: Path) -> None:
    mi.set_variant("scalar_rgb")
    scene = json.loads(path.read_text())
    width, height = scene["size"]
    sensor = {
        "type": "perspective",
        "fov": scene["fov"],
        "fov_axis": "y",
        "to_world": mi.ScalarTransform4f().look_at(scene["eye"], scene["target"], [0, 1, 0]),
        "film": {"type": "hdrfilm", "width": width, "height": height, "rfilter": {"type": "box"}},
    }
    sun = [-part for part in scene["sun"]]
    with tempfile.TemporaryDirectory() as folder:
        loaded = mi.load_dict(
            {
                "type": "scene",
                # Mitsuba counts a path's rays, and we count the points between them.
                "integrator": {"type": "path", "max_depth": scene["bounces"] + 1},
                "sensor": sensor,
                "sun": {"type": "directional", "direction": sun, "irradiance": rgb((1, 1, 1), scene["sun_irradiance"])},
                "sky": {"type": "constant", "radiance": rgb((1, 1, 1), scene["sky_radiance"])},
                **shapes(scene["quads"], Path(folder)),
            }
        )
    print(json.dumps(np.array(mi.render(loaded, spp=4 * scene["samples"])).reshape(-1, 3).tolist()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
