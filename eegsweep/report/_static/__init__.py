"""A report's figures as SVG and PDF files, drawn by Matplotlib with no browser."""
