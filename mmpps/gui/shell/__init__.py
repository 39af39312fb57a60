"""The main window: its menus, files, recovery and start page."""
