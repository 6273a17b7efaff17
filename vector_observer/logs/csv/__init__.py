"""Tables of text, as people save them, to a Recording."""
