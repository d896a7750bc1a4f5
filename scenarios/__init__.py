"""The joints, their reports and the command line."""
