"""bag.launch.py under launch_testing; test_launch_files.py runs this."""

import tempfile
import unittest
from pathlib import Path

import launch_testing
from rosgraph_msgs.msg import Clock
from tf2_msgs.msg import TFMessage

from test.launch.descriptions import under_test
from test.ros.harness import Probe, degrees_between, stamp_of, wxyz
from vector_observer import Parameters
from vector_observer.core import batch
from vector_observer.logs.write import write_recording
from vector_observer.simulation.sensors import flight

RECORDING = flight(duration=6.0, rate=50.0).recording
STAMPS = RECORDING.samples.stamp.tolist()
FOLDER = tempfile.TemporaryDirectory()


def generate_test_description():
    file = Path(FOLDER.name, "a flight.csv")
    write_recording(RECORDING, file)
    options = {"rate": "3", "play_options": "--loop", "use_sim_time": "true", "preset": "plain"}
    return under_test("bag", bag=str(file), namespace="robot", imu_topic="raw", **options)


def whole_pass(messages):
    """The first, if there is one yet. The probe joins in the middle of a pass."""
    ends = [index + 1 for index, m in enumerate(messages) if stamp_of(m) == STAMPS[-1]]
    return messages[ends[0] : ends[1]] if len(ends) > 1 else None


class Running(unittest.TestCase):
    def test_a_whole_pass_agrees_with_replay(self):
        with Probe("/robot/vector_observer") as probe:
            transforms, times = probe.listen(TFMessage, "/tf"), probe.listen(Clock, "/clock")
            data = probe.until(lambda: whole_pass(probe.data), "a whole pass")
            transforms = probe.until(lambda: whole_pass(transforms), "a whole pass of TF")
        attitudes = {stamp_of(message): wxyz(message.orientation) for message in data}
        links = {stamp_of(message): message.transforms[0] for message in transforms}
        offline = batch.run(RECORDING.samples, Parameters.preset("plain")).quaternion
        assert degrees_between([attitudes[s] for s in STAMPS[50:]], offline[50:]).max() < 1.0
        assert all(wxyz(links[s].transform.rotation) == attitudes[s] for s in STAMPS[50:])
        assert times


@launch_testing.post_shutdown_test()
class Stopped(unittest.TestCase):
    def test_exit_codes(self, proc_info):
        assert [process.returncode for process in proc_info] == [0, 0]
