"""The `vector-observer` command, one module per subcommand."""
