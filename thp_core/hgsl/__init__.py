"""The heterogeneous group square-root lasso: one regression per gene, over all groups.

Arrays in, arrays out.
"""
