"""From the equations to the current: factorisation, circuits, refinement and error bars."""
