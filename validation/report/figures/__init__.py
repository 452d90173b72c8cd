"""Figures. Each draws on the canvas that it is given, so only `style.svg` imports matplotlib."""
