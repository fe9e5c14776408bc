"""Holds the raw declarations of every language binding against polybasis.h."""
