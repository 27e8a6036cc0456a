"""What a case says about feeds besides ethane: their species, their yield tables and who cracks them."""
