"""Mutated and generated files of every format, through the file reader."""
