"""The one field table. It drives the rules, the reader, the template, Excel's validation and the docs."""
