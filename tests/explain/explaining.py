"""Explanations of results that are settled in memory."""

from gridsettle import Link
from gridsettle.explain.explanation import explain
from gridsettle.testing.explanations import walk


def explained(books, kind, subject, period, **options):
    return explain(books.rulebook, Link(kind, subject, period), books.store, **options)


def of_type(nodes, node_type):
    return [node for node in walk(nodes) if node.type == node_type]
