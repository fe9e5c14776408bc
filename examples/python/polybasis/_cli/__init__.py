"""The commands of `python -m polybasis`."""
