"""What lies under the mouse, and what dragging a handle means."""
