"""From what was derived to the text of a module: its code and its tables."""
