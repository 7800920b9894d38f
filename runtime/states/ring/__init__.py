"""ω of a finite ring: `roots` solves the Bethe equations, and `balls` and `lanes` evaluate ω from them."""
