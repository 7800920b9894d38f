"""The jinja2 templates of the generated modules and of the report on the paper. They have named holes only."""
