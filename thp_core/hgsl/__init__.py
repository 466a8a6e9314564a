"""The heterogeneous group square-root lasso: one regression per gene, over all groups.

Arrays in, arrays out. `problem` states the problem and `penalty` chooses λ. `solver` leads the
fit: `screening` finds candidate predictors, `working_sets` holds them, and `proximal` and `newton`
solve the small problems.

The constants that steer the solver are judgements about speed. Whatever their values, each
regression's distance from the optimality conditions is checked and returned.
"""
