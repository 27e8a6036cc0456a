"""The styles, sheets, tables and charts with which every Excel file is written."""
