"""Antennas that someone has built and measured, beside what is computed for them."""
