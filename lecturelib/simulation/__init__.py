"""Simulation of the course's models, using none of the formulas that it checks."""
