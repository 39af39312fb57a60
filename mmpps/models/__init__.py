"""One declaration a model, the formula language, and the compiled solver."""
