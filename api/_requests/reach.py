"""How many sites each kind of call reaches. Each site more costs about six times as much."""

SHIPPED_SITES = 6  # modules in generated/
MOST_SITES = 8  # compiled calls, closed forms, and `precise` at any λ
MOST_HOMOGENEOUS_SITES = 12  # `precise`, in the homogeneous ground state
