"""The report of one plan. Each sub-package holds the sheets that serve one purpose."""
