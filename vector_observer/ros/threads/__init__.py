"""What runs beside the thread that answers the sensors: services, DDS's timers, a compile."""
