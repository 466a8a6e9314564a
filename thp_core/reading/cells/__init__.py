"""From rows of text cells to a table of numbers, whatever the format of the file."""
