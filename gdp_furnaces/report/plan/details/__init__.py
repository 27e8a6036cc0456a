"""The sheets that hold the plan's figures in full, as tables and charts."""
