"""The files of a bag, as serialised messages by topic: MCAP, SQLite and ROS 1."""
