"""The logger: polling rigs, keeping their clocks, and gateways that dial in."""
