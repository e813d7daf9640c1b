"""From a stock's records to its reorder point, its alert, and the words that explain them."""
