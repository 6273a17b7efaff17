"""The script that `evaluate` is timed against: rosbags deserialises, and VQF's C++ batch runs."""

from pathlib import Path

import numpy as np
from rosbags.highlevel import AnyReader
from vqf import VQF


def main(path: str) -> None:
    rows, truths, field = [], [], (0.0, 0.0, 0.0)
    with AnyReader([Path(path)]) as bag:
        for connection, time, data in bag.messages():
            message = bag.deserialize(data, connection.msgtype)
            if connection.topic == "/imu/data_raw":
                g, a = message.angular_velocity, message.linear_acceleration
                rows.append((time / 1e9, g.x, g.y, g.z, a.x, a.y, a.z, *field))
            elif connection.topic == "/imu/mag":
                m = message.magnetic_field
                field = (m.x, m.y, m.z)
            else:
                q = message.pose.orientation
                truths.append((len(rows) - 1, q.w, q.x, q.y, q.z))
    table, truth = np.array(rows), np.array(truths)
    gyr, acc, mag = (np.ascontiguousarray(table[:, i : i + 3]) for i in (1, 4, 7))
    estimate = VQF(np.diff(table[:, 0]).mean()).updateBatch(gyr, acc, mag)["quat9D"]
    overlap = np.abs((estimate[truth[:, 0].astype(int)] * truth[:, 1:]).sum(axis=1))
    error = 2 * np.arccos(np.minimum(overlap, 1))
    print(f"total RMSE {np.degrees(np.sqrt(np.mean(error**2))):.2f}°")
