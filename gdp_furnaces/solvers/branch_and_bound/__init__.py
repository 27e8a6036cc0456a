"""Branch and bound on the `calendar` formulation."""
