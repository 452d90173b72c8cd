"""Driven antennas, refined until their impedances carry error bars."""
