"""The sections of reports: functions from an `Analysis` to blocks, listed by name."""
