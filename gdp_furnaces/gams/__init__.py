"""The paper's formulation as an indexed GAMS model, and the way back from a run of it.

`paper.gms` holds the equations. `data.py` gathers a case's data, and `model_file.py` adds them to that file.
`results_file.py` reads what a run writes, and `solution.py` checks it against the case.
"""
