"""Loading parts, parts lists, stock movements and opening balances."""
