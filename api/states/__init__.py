"""The states that `state=` takes. A state changes ω alone, so the generated code serves them all."""
