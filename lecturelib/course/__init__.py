"""Self-checks, sheets, grading, slides, the book and the command line."""
