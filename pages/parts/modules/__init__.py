"""The parts of the Modules page."""
