"""The paper alone: its equations, the Observer, the attitude and the Lyapunov function."""
