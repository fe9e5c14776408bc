"""The words, picture and files of an analysis."""
