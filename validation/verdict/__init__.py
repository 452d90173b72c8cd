"""Why a peer differs. It weighs the evidence in a dataset, and adds its outcome to it."""
