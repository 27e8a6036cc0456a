"""The way from a Pyomo model to a solved NLP.

`program` holds the model as matrices, which `reader` fills, with its nonlinear terms on a `tape`. `presolve`
and `elimination` make it smaller. `templates`, `terms` and `derivatives` differentiate it. `ipopt` solves it,
first by the steps in `newton`, and `other_starts` looks for a better local optimum.
"""
