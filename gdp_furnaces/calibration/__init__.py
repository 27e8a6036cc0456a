"""Where the correlations come from: a coil model, the regression, and the fit to a user's plant."""
