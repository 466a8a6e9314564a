"""From bytes to a labelled matrix.

`gathering` leads the way. It lists the user's files (files/) and hands each to its reader
(formats/). A reader turns text into a table of numbers (cells/), whose rows and columns each get a
role (roles/). The result is a `Matrix`, to which label files are joined (labels/).
"""
