"""Column generation: the Lagrangian decomposition by furnace, which plans under the free policy."""
