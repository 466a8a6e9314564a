"""From a labelled matrix to a Dataset: groups, scale, cleaning, covariates, choice of genes."""
