"""What happens to every sample: its checks, its dt, and the window that sums it."""
