"""The example cases: the paper's plant, and two plants that are made up."""
