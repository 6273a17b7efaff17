"""px4.launch.py under launch_testing; test_launch_files.py runs this."""

import unittest

import launch_testing

from test.launch.descriptions import under_test
from test.ros.harness import Probe
from test.ros.stack_checks import check_px4


def generate_test_description():
    return under_test("px4")


class Running(unittest.TestCase):
    def test_outputs_and_no_tf(self):
        with Probe() as probe:
            check_px4(probe, "/fmu/out", mag=True)


@launch_testing.post_shutdown_test()
class Stopped(unittest.TestCase):
    def test_exit_code(self, proc_info):
        assert [process.returncode for process in proc_info] == [0]
