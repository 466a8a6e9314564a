"""What the pages are made of: the shell, the map, and a folder for each page."""
