"""Results on disk, from this version and every earlier one."""
