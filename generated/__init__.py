"""The modules rho1 to rho8 and their tables, written by `heisenrho generate`. Never edit them by hand."""
