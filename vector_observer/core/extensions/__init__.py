"""What `default` and `uav` add to the paper's observer. Each module has its own switch."""
