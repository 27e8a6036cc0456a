"""The results that the jobs return, which the reports and Python callers read."""
