"""From a formula to numbers: the tape, the compiled kernel that runs it, and its cache."""
