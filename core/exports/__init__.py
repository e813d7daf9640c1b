"""A whole site as one workbook."""
