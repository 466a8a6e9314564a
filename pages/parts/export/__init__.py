"""The parts of the Export page."""

from pages.parts.shell import preloading

preloading.stop()  # before these parts import the libraries that it loads
