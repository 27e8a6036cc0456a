"""The description of every input, from which the rules, the workbook and the input reference are made."""
