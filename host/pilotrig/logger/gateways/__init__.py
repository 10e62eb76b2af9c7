"""Gateways that dial out: taking their calls in the logger, and making them in a rehearsal."""
