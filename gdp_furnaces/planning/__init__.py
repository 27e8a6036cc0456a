"""The jobs, from a case to a result: solve, verify, advise, compare, sweep and export."""
