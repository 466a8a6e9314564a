"""Which genes differ in level between the groups."""
