"""Opens a data file, names the quantities that it can hold, and screens out bad readings."""
