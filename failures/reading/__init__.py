"""Reading a failure history from a spreadsheet, for the command, the pages and the API alike."""
