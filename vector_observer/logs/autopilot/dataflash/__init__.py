"""ArduPilot's DataFlash logs: the binary and the text form, and what their messages mean."""
