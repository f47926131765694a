"""Pages in HTML: the report, the live page, and what a notebook shows."""
