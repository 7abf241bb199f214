"""Fault trees, solved exactly on binary decision diagrams.

Other analyses need two things: `model.FaultTreeModel`, a tree as the user writes it, and `compiling.compile_tree`,
which gives its basic events and its top probability for any values of them.
"""
