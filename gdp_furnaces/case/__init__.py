"""The plant as frozen, typed data, with its rules and the examples. No Excel, no Pyomo."""
