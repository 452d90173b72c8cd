"""Long runs in independent parts: on a cluster, resumable, and with progress bars."""
