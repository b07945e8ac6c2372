"""Single-station queueing models, a file per model."""
