"""The plant model, and seasons simulated on it."""
