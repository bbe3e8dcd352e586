"""A sweep's results for people to read: tables, figures, comparisons and the HTML report."""
