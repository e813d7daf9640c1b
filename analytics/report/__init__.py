"""Studies put into words, figures and charts, once for the page, the PDF, the terminal and JSON."""
