"""The names and units that columns go by, in general and in known loggers' files."""
