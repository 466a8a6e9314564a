"""The parts of the Differences page."""

from pages.parts.shell import preloading

preloading.stop()  # before these parts import the libraries that it loads
