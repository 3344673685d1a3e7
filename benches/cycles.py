"""Runs in Blender. Prints the samples that Cycles and our path tracer take in a CPU-second, on the same view.

Cycles gets our own glTF export with its undergrowth, a sun and an even sky. The time that it takes to build its BVH is left out,
as ours is: the figure comes from the difference between a short render and a long one.
"""

import json
import math
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path
from typing import Any

import bpy  # type: ignore[import-not-found]
import numpy

WIDTH, HEIGHT = 640, 360
BOUNCES = 5
SAMPLES = 8


def import_forest(binary: str, scene: str, seed: str, folder: Path) -> None:
    file = str(folder / "forest.glb")
    subprocess.run([binary, "export", scene, "--seed", seed, "--undergrowth", "-o", file], check=True)
    bpy.ops.wm.read_factory_settings(use_empty=True)
    # Blender 3's importer uses a name that NumPy 1.24 has dropped.
    vars(numpy).setdefault("bool", bool)
    bpy.ops.import_scene.gltf(filepath=file)


def add_camera_and_light(camera: dict[str, Any]) -> None:
    """Blender has +Z up, where we have +Y."""
    x, y, z = camera["position"]
    _, ground, *_ = next(
        hit for hit in (land.ray_cast((x, -z, 1e4), (0, 0, -1)) for land in bpy.data.objects if land.name == "terrain")
    )
    turn = (math.radians(90 + camera.get("pitch", 0)), 0, -math.radians(camera.get("yaw", 0)))
    bpy.ops.object.camera_add(location=(x, -z, max(y, ground.z + 0.5)), rotation=turn)
    lens = bpy.context.object.data
    lens.sensor_fit, lens.angle_y, lens.clip_end = "VERTICAL", math.radians(camera.get("fov", 50)), 1e5
    bpy.context.scene.camera = bpy.context.object
    bpy.ops.object.light_add(type="SUN", rotation=(math.radians(45), 0, math.radians(-60)))
    bpy.context.object.data.energy = 5
    bpy.context.scene.world = bpy.data.worlds.new("sky")
    bpy.context.scene.world.color = (0.3, 0.4, 0.6)


def cycles_seconds(samples: int) -> float:
    scene = bpy.context.scene
    scene.render.engine = "CYCLES"
    scene.render.resolution_x, scene.render.resolution_y = WIDTH, HEIGHT
    scene.cycles.samples = samples
    scene.cycles.use_denoising = scene.cycles.use_adaptive_sampling = False
    scene.cycles.max_bounces = scene.cycles.diffuse_bounces = scene.cycles.glossy_bounces = BOUNCES
    # Each masked card that a ray passes counts as one of these.
    scene.cycles.transparent_max_bounces = 256
    start = time.process_time()
    bpy.ops.render.render()
    return time.process_time() - start


def our_rate(binary: str, scene: str, seed: str) -> float:
    options = ["--trace", "--json", "--seed", seed, "--size", f"{WIDTH}x{HEIGHT}", "--frames", str(SAMPLES)]
    report = json.loads(subprocess.run([binary, "bench", scene, *options], check=True, stdout=subprocess.PIPE).stdout)
    return float(report["samples_a_cpu_second"])


def main(binary: str, scene: str, seed: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        import_forest(binary, scene, seed, Path(folder))
        add_camera_and_light(tomllib.loads(Path(scene).read_text())["camera"])
        short, long = cycles_seconds(1), cycles_seconds(1 + SAMPLES)
    theirs = WIDTH * HEIGHT * SAMPLES / (long - short)
    ours = our_rate(binary, scene, seed)
    print(f"seed {seed}: ours {ours:,.0f}, Cycles {theirs:,.0f} samples a CPU-second; ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    main(*sys.argv[sys.argv.index("--") + 1 :])
