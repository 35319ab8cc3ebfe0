"""What the mouse does on the canvas. Each tool is one small class."""
