"""Current results against something else: tried events, or an operator's statement."""
