"""Colours, icons, lettering and painting helpers."""
