"""Reads an EXR file with OpenEXR's own library, and prints as JSON where its camera's matrices put the pixels of each trunk."""

import json
import sys

import numpy as np
import OpenEXR  # type: ignore[import-untyped,import-not-found,unused-ignore]

TRUNK = 4


def main(path: str) -> None:
    file = OpenEXR.File(path, separate_channels=True)
    header = file.header()
    channels = {name: channel.pixels for name, channel in file.channels().items()}
    rows, columns = np.nonzero(channels["class.id"] == TRUNK)
    pixels = np.stack([columns + 0.5, rows + 0.5, np.ones(len(rows))], axis=1)
    # The intrinsics have +Y down, and OpenEXR's camera has it up.
    seen = pixels @ np.linalg.inv(header["intrinsics"]).T * channels["depth.Z"][rows, columns, None] * (1, -1, 1)
    points = np.pad(seen, ((0, 0), (0, 1)), constant_values=1) @ np.linalg.inv(header["worldToCamera"])
    projected = points @ header["worldToNDC"]
    misses = projected[:, :2] / projected[:, 3:] * channels["R"].shape[::-1] - pixels[:, :2]
    report = {
        "channels": {name: str(values.dtype) for name, values in channels.items()},
        "trunks": list(zip(channels["tree.id"][rows, columns].tolist(), points[:, :3].tolist(), strict=True)),
        "worst_reprojection": float(np.abs(misses).max()),
    }
    print(json.dumps(report))


if __name__ == "__main__":
    main(sys.argv[1])
