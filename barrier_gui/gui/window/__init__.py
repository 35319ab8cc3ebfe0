"""The main window's menus, dialogs, status bar and layout."""
