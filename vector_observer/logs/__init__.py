"""Readers and writers of recordings. The node imports from here, so this file imports nothing."""
