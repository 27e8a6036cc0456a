"""From a Pyomo model to a solved one: Ipopt, HiGHS, and the searches built on them."""
