"""Plan the cleanups of ethylene cracking furnaces."""
