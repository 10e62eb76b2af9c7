"""The table of what a rig needs of its board."""

OLDEST_MICROPYTHON = (1, 24)  # before it, a UART's `flush` returned a byte early

# The journal. A sample has a head and a value for each channel. The rest of a day's records are
# mostly batches, and otherwise alarms and changes of settings.
SAMPLE_BYTES, CHANNEL_BYTES = 6, 2
BATCH_DAY_BYTES, EVENT_DAY_BYTES = 800, 300
FEWEST_JOURNAL_FILES = 3
SEASON_DAYS = 240
