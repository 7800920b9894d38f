"""The ground state of the infinite chain in a field: the plateau, the Fermi sea, and saturation.

phases      the critical fields
rule        the nodes that integrate over a sea
equations   the integral equations of a sea with a given edge, as a kernel
edge        the edges that have given fields or magnetisations
ground      the sea as a Bethe state
"""
