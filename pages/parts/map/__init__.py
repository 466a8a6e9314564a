"""The map with its controls, and the panel beside it."""

from pages.parts.shell import preloading

preloading.stop()  # before these parts import the libraries that it loads
