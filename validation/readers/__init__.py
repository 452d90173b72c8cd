"""Read a user's file, whatever its format, into models."""

from validation.readers.formats import MAX_BYTES, SUFFIXES, is_model, parse_file, read_file
from validation.readers.template import Template
from validation.readers.touchstone import Measurement, is_measurement, read_measurement

__all__ = [
    "MAX_BYTES",
    "SUFFIXES",
    "Measurement",
    "Template",
    "is_measurement",
    "is_model",
    "parse_file",
    "read_file",
    "read_measurement",
]
