"""Measurements. Run each as `python -m benchmarks.NAME`."""

from harness import leave_machine_alone

leave_machine_alone()
