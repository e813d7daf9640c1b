"""A history as plain records, the same whether it comes from a file or from the database."""
