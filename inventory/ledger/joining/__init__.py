"""Lets the rows of a register share a graph, with a share of zero for what a row does not have."""
