"""The folder of a run: curve, summary, fields and report."""
