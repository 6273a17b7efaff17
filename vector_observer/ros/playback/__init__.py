"""Recordings published to a live node: the player, and the demo that uses it."""
