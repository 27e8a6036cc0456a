"""The review of a case before it is solved: its faults, its doubtful inputs, and plain infeasibility."""
