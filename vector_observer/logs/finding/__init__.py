"""The recordings in a folder or a zip, and which files make up each."""
