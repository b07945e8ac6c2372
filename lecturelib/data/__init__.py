"""Reading and examining logs of real systems."""
