"""The Pyomo models: one shared plant, and one file for each way to state the furnaces' schedule."""
