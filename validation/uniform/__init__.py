"""Uniform current by both methods: one shape compared, and its accuracy against segments."""
