"""Process monitoring: learn from normal running, and raise an alarm for rows that are unlike it."""

from mvu_engine.monitoring.diagnosis import Diagnosis
from mvu_engine.monitoring.monitors import MahalanobisMonitor, PCAMonitor, ProcessMonitor
from mvu_engine.monitoring.readings import sensor_readings

__all__ = ["Diagnosis", "MahalanobisMonitor", "PCAMonitor", "ProcessMonitor", "sensor_readings"]
