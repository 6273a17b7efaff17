"""Keeps Fast DDS's timer thread from interrupting the node in the middle of a sample."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path

_TIMER_THREAD = "dds.ev."  # how its name starts, from Fast DDS 2.12 on


def defer_dds_timers() -> None:
    """Each reliable publication wakes that thread, only to set a timer for a later heartbeat.

    On a shared core it pushes the node aside, finds its lock taken and gives way again, which costs
    a tenth of the node's time. As a batch thread it keeps its share of the CPU, but waits its turn.
    A real-time policy that the user has chosen stays, and without such a thread nothing happens.
    """
    for thread in Path("/proc/self/task").glob("*"):
        with suppress(OSError):
            number, name = int(thread.name), (thread / "comm").read_text()
            if name.startswith(_TIMER_THREAD) and os.sched_getscheduler(number) == os.SCHED_OTHER:
                os.sched_setscheduler(number, os.SCHED_BATCH, os.sched_param(0))
