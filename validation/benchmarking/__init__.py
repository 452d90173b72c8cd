"""Put any solver through small problems with known answers, on one mesh after another."""
