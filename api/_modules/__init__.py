"""Finding, generating and loading generated modules: rho1 to rho8, and those for users' own observables."""
