"""Defending a figure: explanations, histories, statements, what-if, reconciliation and export."""
