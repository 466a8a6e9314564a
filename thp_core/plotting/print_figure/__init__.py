"""A scene as SVG, PDF or PNG.

Matplotlib draws it, and lengths are in points, with y growing downwards. Start at `drawing`.
Sizes and costs that name no source are judgements of what reads well in print.
"""
