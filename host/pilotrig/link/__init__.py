"""Modbus transport, and the client that talks to a rig."""
