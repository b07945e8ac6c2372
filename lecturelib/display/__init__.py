"""Figures, diagrams and explorers."""
