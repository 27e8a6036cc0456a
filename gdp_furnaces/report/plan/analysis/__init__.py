"""Facts that are worked out from a plan for its sheets to show. Nothing here writes to Excel."""
