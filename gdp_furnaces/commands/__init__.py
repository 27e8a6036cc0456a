"""One file a command. Each has `run(args) -> Reply`, and raises a PlanningError when it cannot."""
