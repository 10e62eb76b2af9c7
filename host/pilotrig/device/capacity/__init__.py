"""What fits a board: its chip, its MicroPython, its heap and its file system."""
