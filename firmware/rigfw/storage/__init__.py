"""What survives a power cut besides the journal, and when it is written."""
