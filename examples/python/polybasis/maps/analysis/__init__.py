"""The steps of `analyze`."""
