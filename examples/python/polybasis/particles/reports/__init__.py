"""A result's JSON, words, picture, table and files."""
