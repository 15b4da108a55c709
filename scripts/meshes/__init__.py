"""Readers of mesh files. Each gives triangles alone: no material, texture or address is read."""
