"""One description of a chart, drawn by Plotly on screen and by matplotlib in PDFs."""
