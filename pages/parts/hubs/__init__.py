"""The parts of the Hubs page."""
