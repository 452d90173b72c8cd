"""An independent verdict on a NEC model."""
