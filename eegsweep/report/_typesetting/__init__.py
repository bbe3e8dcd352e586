"""Tables for a paper: as Markdown, LaTeX and CSV."""
