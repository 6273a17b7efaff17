"""observer.launch.py under launch_testing; test_launch_files.py runs this."""

import unittest

import launch_testing

from test.launch.descriptions import under_test
from test.ros import checks
from test.ros.harness import Probe


def generate_test_description():
    return under_test("observer")


class Running(unittest.TestCase):
    def test_outputs(self):
        with Probe() as probe:
            checks.check_outputs(probe)

    def test_tf(self):
        with Probe() as probe:
            checks.check_tf(probe)


@launch_testing.post_shutdown_test()
class Stopped(unittest.TestCase):
    def test_exit_code(self, proc_info):
        assert [process.returncode for process in proc_info] == [0]
