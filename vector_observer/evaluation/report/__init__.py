"""An evaluation for people: its words, as terminal text, JSON and an HTML page."""
