"""Generates the raw declarations of the language bindings from polybasis.h."""
