"""The sheets that a planning meeting reads: what to do, when, and what to watch."""
