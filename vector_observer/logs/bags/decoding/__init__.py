"""Serialised messages as stamped numbers, many at a time, and two topics in step."""
