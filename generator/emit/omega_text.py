"""A module's functions for an ω in closed form."""

from heisenrho.generator.derive.omega import Expression
from heisenrho.generator.emit.ball_code import fraction_body, omega_body, omega_parameters, parameter_names
from heisenrho.generator.emit.render import joined, piece


def ball_omega_code(omega: Expression) -> str:
    named = "".join(f" {name} is {symbol.name}." for symbol, name in parameter_names(omega).items())
    return piece(
        "ball_omega.py.jinja",
        parameters=", ".join(omega_parameters(omega)),
        named=named,
        body=joined(omega_body(omega)),
    )


def omega_code(omega: Expression) -> tuple[str, str]:
    """The module's functions for ω, and the arguments that hand them to its evaluator."""
    code, arguments = ball_omega_code(omega), "ball_omega=ball_omega"
    if (sides := omega.fraction()) is None:
        return code, arguments
    parameters = ", ".join(("one", *parameter_names(omega).values()))
    fraction = piece("ball_fraction.py.jinja", parameters=parameters, body=joined(fraction_body(omega, sides)))
    return f"{code}\n\n\n{fraction}", f"{arguments}, ball_fraction=ball_fraction"
