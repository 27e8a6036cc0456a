"""The sheets that show why the plan can be trusted: its audit, and how it compares with the paper."""
