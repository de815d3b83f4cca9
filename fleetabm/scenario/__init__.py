"""The scenario schema, and reading and writing scenario files."""
