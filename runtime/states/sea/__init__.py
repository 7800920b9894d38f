"""The ground state of the infinite chain in a field: the plateau, the Fermi sea, and saturation.

phases      the critical fields
rule        the nodes that integrate over a sea
equations   the integral equations of a sea with a given edge, in float64 or on balls
edge        the edge that has a given field or magnetisation
ground      the sea as a Bethe state, and its thermodynamics
"""
