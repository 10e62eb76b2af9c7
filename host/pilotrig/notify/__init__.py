"""What the logger passes on: alerts, MQTT and a heartbeat."""
