"""A scene as SVG, PDF or PNG.

Matplotlib draws it, and lengths are in points, with y growing downwards.
"""
