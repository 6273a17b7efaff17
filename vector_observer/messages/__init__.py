"""The node's messages as CDR, without ROS, for the node and for bags alike."""
