"""MVU and its variants. Each builds a problem; none solves one."""
