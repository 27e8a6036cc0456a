"""Holds the rules that refuse a case, warn of doubtful inputs, or show that no plan exists."""
