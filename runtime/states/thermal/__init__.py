"""ω at a temperature: `equations` are solved on a `contour`, and `balls` and `lanes` evaluate the result."""
