"""What a user describes: wires, paths, sources, loads, networks and the ground."""
