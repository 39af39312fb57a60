"""The panel in which a model is chosen, read and tuned, and its dialogs."""
