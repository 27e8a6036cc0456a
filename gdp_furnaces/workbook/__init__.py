"""The input workbook. Its fields are those of `gdp_furnaces.case.fields`.

reader.read_case(path), reader.read_workbook(path)   a case; a case and its warnings
writer.write_case(case, path, extra_sheets)          a workbook to edit
listing.case_as_json(case)                           every input, for `check --json`
listing.input_lines(case)                            every input with its label, unit and origin
style.open_book(path), and the palette               for every workbook that we write
opening.open_sheets(path), rows.read_rows(...)       any table of `Field`s in any workbook
"""
