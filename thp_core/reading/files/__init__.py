"""Files before they are read: what a folder or an archive holds, and what cannot be read."""
