"""Finding, generating and loading generated modules: the package's own, and those for users' own observables."""
